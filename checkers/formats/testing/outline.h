// A history in one line, so that tests can state it and compare it across formats.
#ifndef QQC_CHECKERS_FORMATS_TESTING_OUTLINE_H_
#define QQC_CHECKERS_FORMATS_TESTING_OUTLINE_H_

#include <algorithm>
#include <string>

#include "checkers/history.h"
#include "checkers/spec.h"
#include "checkers/support/text.h"

namespace qqc::testing {

// Such as "push(1) 0-2; pop → ? 1-": each operation with its events. It leaves out what not every
// format keeps: lines, processes, and the name of a single object.
inline std::string Outline(History history, SpecKind kind) {
  const auto on_other_object = [&](const Operation& operation) {
    return operation.object != history.operations[0].object;
  };
  if (std::ranges::none_of(history.operations, on_other_object)) history.objects.clear();
  std::string text;
  for (const Operation& operation : history.operations) {
    support::Append(text, text.empty() ? "" : "; ", DescribeOperation(history, kind, operation),
                    " ", operation.call, "-",
                    operation.pending() ? "" : support::Concat(operation.ret));
  }
  return text;
}

}  // namespace qqc::testing

#endif  // QQC_CHECKERS_FORMATS_TESTING_OUTLINE_H_
