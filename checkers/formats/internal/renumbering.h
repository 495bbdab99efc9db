// The last steps of reading, which take operations out of an ordered history and put others in.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_RENUMBERING_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_RENUMBERING_H_

#include <vector>

#include "checkers/history.h"

namespace qqc::formats {

// Drops the operations whose method is kLeftOut, and their events.
void DropLeftOut(std::vector<Operation>& operations);

// Makes each drain a removal for each of its values, and one more that finds nothing. A drain's
// argument is the index of its values.
void ExpandDrains(History& history, const std::vector<std::vector<Value>>& drained);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_RENUMBERING_H_
