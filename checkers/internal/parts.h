// Histories cut from a history, and witnesses joined again.
#ifndef QQC_CHECKERS_INTERNAL_PARTS_H_
#define QQC_CHECKERS_INTERNAL_PARTS_H_

#include <cstddef>
#include <cstdint>
#include <vector>

#include "checkers/check.h"
#include "checkers/history.h"

namespace qqc::internal {

// The first `events` events. Ids stay as they are, and operations that return later are pending.
History PrefixOf(const History& history, EventIndex events);

// A history's objects, each as a history of its own with events numbered from 0.
class ObjectParts {
 public:
  explicit ObjectParts(const History& whole);

  uint32_t size() const { return static_cast<uint32_t>(starts_.size() - 1); }
  // What `object` saw of the whole history's first `events` events. Valid until the next call.
  const History& Select(uint32_t object, EventIndex events = kNeverReturns);
  // Makes a result for the selected part speak of the whole history.
  void Translate(CheckResult& result) const;

 private:
  const History& whole_;
  std::vector<OperationId> by_object_;
  std::vector<size_t> starts_;
  uint32_t selected_ = 0;
  History part_;
};

// The paper's `merge`, for any number of objects: of the witnesses' last operations, the one that
// returned latest goes last, and so on backwards. It keeps lin, qqc and qc.
Witness MergeWitnesses(std::vector<Witness> witnesses);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_PARTS_H_
