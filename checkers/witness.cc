// One pass over the witness, with the plain specification and the definition of each condition.
#include "checkers/witness.h"

#include <algorithm>
#include <map>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/internal/causality.h"
#include "checkers/internal/sequential_object.h"
#include "checkers/internal/well_formed.h"

namespace qqc {
namespace {

struct Replica {
  internal::SequentialObject state;
  std::vector<EventIndex> calls = {};
  std::vector<EventIndex> period_starts = {};  // The calls made at quiescent points.
  EventIndex busy_until = 0;
  bool has_decrement = false;
  ptrdiff_t placed = 0;
  ptrdiff_t period = 0;
};

ptrdiff_t CountUpTo(const std::vector<EventIndex>& events, EventIndex event) {
  return std::ranges::upper_bound(events, event) - events.begin();
}

}  // namespace

absl::Status ValidateWitness(const History& history, const Spec& spec, Condition condition,
                             const Witness& witness) {
  using enum Condition;
  if (const char* flaw = internal::FindFlaw(history, spec)) return absl::InvalidArgumentError(flaw);
  if (condition == kWeakQuiescent || IsAboutExecutions(condition)) {
    return absl::InvalidArgumentError("this condition has no witness");
  }
  if (condition == kCausalQqc && internal::FindAcausalRemoval(history, spec.kind)) {
    return absl::InvalidArgumentError("a removal returns a value before the call that adds it");
  }
  const std::vector<Operation>& all = history.operations;
  std::vector<Replica> objects(std::max<size_t>(history.objects.size(), 1), {{history, spec}});
  for (const Operation& operation : all) {
    Replica& object = objects[operation.object];
    object.calls.push_back(operation.call);
    if (operation.call >= object.busy_until) object.period_starts.push_back(operation.call);
    object.busy_until = std::max(object.busy_until, operation.ret);
    object.has_decrement |= operation.method == Method::kDecrement;
  }

  std::vector<bool> used(all.size());
  std::map<int32_t, EventIndex> latest_calls;  // Of each process under sc; of all under lin.
  for (size_t at = 0; at < witness.size(); ++at) {
    const auto wrong = [at](const char* cause) {
      return absl::InvalidArgumentError(absl::StrCat("entry ", at + 1, " of the witness ", cause));
    };
    const auto& [id, run] = witness[at];
    if (run.object >= objects.size()) return wrong("names no object");
    Replica& object = objects[run.object];
    Operation real = {.call = kNeverReturns};  // An added operation is called after everything.
    if (id) {
      if (*id >= all.size() || used[*id]) return wrong("is not an unused operation");
      used[*id] = true;
      real = all[*id];
      if (run.method != real.method || run.object != real.object || run.argument != real.argument ||
          run.argument2 != real.argument2 || (!real.pending() && run.result != real.result)) {
        return wrong("differs from the operation in the history");
      }
    } else if (condition == kLinearizable || condition == kSequential ||
               object.busy_until != kNeverReturns ||
               (run.method == Method::kDecrement && !object.has_decrement)) {
      return wrong("adds an operation that may not be added");
    }
    if (!object.state.Accept(run)) return wrong("is not allowed by the specification");

    if (condition == kLinearizable || condition == kSequential) {
      EventIndex& latest = latest_calls[condition == kSequential ? real.process : 0];
      latest = std::max(latest, real.call);
      if (latest > real.ret) return wrong("returned before an earlier entry was called");
    } else if (condition == kQuiescent) {
      const ptrdiff_t period = CountUpTo(object.period_starts, real.call);
      if (std::exchange(object.period, period) > period) return wrong("crosses a quiescent point");
    } else if (++object.placed > CountUpTo(object.calls, real.ret)) {
      return wrong("returned before that many calls were made");
    }
  }
  for (size_t id = 0; id < all.size(); ++id) {
    if (used[id] || all[id].pending()) continue;
    return absl::InvalidArgumentError("the witness lacks " +
                                      DescribeOperation(history, spec.kind, all[id]));
  }
  return absl::OkStatus();
}

}  // namespace qqc
