// Decides whether a history meets a consistency condition. docs/conditions.md defines them.
//
//   CheckResult result = Check(history, {.kind = SpecKind::kStack}, Condition::kQqc);
//   if (result.verdict == Verdict::kNo) std::cout << result.reason;
#ifndef QQC_CHECKERS_CHECK_H_
#define QQC_CHECKERS_CHECK_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "checkers/condition.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc {

enum class Verdict : uint8_t { kYes, kNo, kUndecided };

// One place in a sequential order of a history's operations.
struct WitnessEntry {
  // Absent for an operation that nobody called, which a pending call has paid for.
  std::optional<OperationId> id;
  // As it runs in this order; a pending call has the result that it is given here.
  Operation operation;
};
using Witness = std::vector<WitnessEntry>;

// Counts what checks cost, in steps of the general search. Unlike time that is the same on every
// machine, so a limit on it gives the same verdict everywhere. Only one thread may use a budget.
struct WorkBudget {
  uint64_t limit = UINT64_MAX;
  uint64_t spent = 0;
};

struct CheckOptions {
  // Past either limit the verdict is kUndecided.
  std::optional<std::chrono::steady_clock::time_point> deadline = std::nullopt;
  size_t memory_limit_bytes = size_t{4} << 30;
  // If false, only the verdict is filled in, which is faster.
  bool explain = true;
  // Called now and then with the number of operations placed so far, and of all operations.
  std::function<void(size_t placed, size_t total)> progress = nullptr;
  // If set, the check adds to it, and past its limit ends as if its time were up.
  WorkBudget* work = nullptr;
};

struct CheckResult {
  Verdict verdict = Verdict::kUndecided;
  // Yes: the witness. weak-qc has none, and `reason` says so if one is too long to give. Otherwise:
  // the longest start of one that was found, which may be empty.
  Witness witness;
  // No: why, in plain sentences that name operations. Undecided: which limit, and how far it got.
  std::string reason;
  // No: a handful of operations that show the violation.
  std::vector<OperationId> culprits;
  // No: the number of events in the shortest prefix of the history that fails. Absent under
  // sc, where a later operation can excuse an earlier one.
  std::optional<EventIndex> failing_prefix;
};

// Undecided if `condition` is not one on histories (see IsAboutExecutions), or if `history` breaks
// a rule stated in history.h. Calls share no state, so threads may check side by side.
CheckResult Check(const History& history, const Spec& spec, Condition condition,
                  const CheckOptions& options = {});

}  // namespace qqc

#endif  // QQC_CHECKERS_CHECK_H_
