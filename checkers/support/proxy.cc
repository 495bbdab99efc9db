#include "checkers/support/proxy.h"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "checkers/internal/cuts.h"
#include "checkers/internal/sequential_object.h"

namespace qqc::support {
namespace {

bool SameCall(const Operation& a, const Operation& b) {
  return a.method == b.method && a.argument == b.argument && a.argument2 == b.argument2;
}

// Whether the history goes on from `event`. Receiving each call at once loses nothing, since it
// only makes results available sooner.
bool ProxyContinues(const History& history, const std::vector<Operation>& predictions,
                    EventIndex event, const internal::SequentialObject& object,
                    const std::vector<Operation>& executed) {
  const std::vector<Operation>& all = history.operations;
  if (const auto returning = std::ranges::find(all, event, &Operation::ret);
      returning != all.end()) {
    std::vector<Operation> left = executed;
    const auto match = std::ranges::find_if(left, [&](const Operation& done) {
      return SameCall(done, *returning) && done.result == returning->result;
    });
    if (match == left.end()) return false;
    left.erase(match);
    return ProxyContinues(history, predictions, event + 1, object, left);
  }
  if (std::ranges::count(all, event, &Operation::call) == 0) return true;
  return std::ranges::any_of(predictions, [&](Operation predicted) {
    internal::SequentialObject after = object;
    const std::optional<Value> result = after.Run(predicted);
    if (!result) return false;
    predicted.result = *result;
    std::vector<Operation> more = executed;
    more.push_back(predicted);
    return ProxyContinues(history, predictions, event + 1, after, more);
  });
}

}  // namespace

bool ProxyAccepts(const History& history, const Spec& spec) {
  return ProxyContinues(history, internal::PlausibleCalls(history, spec), 0,
                        internal::SequentialObject(history, spec), {});
}

History RunProxy(History script, const Spec& spec, uint32_t threads, std::mt19937_64& random) {
  std::vector<Operation>& all = script.operations;
  internal::SequentialObject object(script, spec);
  std::vector<size_t> received;  // Calls that have not returned.
  std::vector<Operation> executed;
  std::vector<size_t> unexecuted;  // The calls so far and the next few, in order.
  std::vector<int32_t> idle;
  for (uint32_t thread = threads; thread-- > 0;) idle.push_back(static_cast<int32_t>(thread));
  size_t called = 0;
  size_t foreseen = 0;
  EventIndex events = 0;

  const auto try_to_return = [&] {
    std::vector<std::pair<size_t, size_t>> matches;
    for (size_t call = 0; call < received.size(); ++call) {
      for (size_t done = 0; done < executed.size(); ++done) {
        if (SameCall(all[received[call]], executed[done])) matches.emplace_back(call, done);
      }
    }
    if (matches.empty()) return false;
    const auto [call, done] = matches[random() % matches.size()];
    Operation& operation = all[received[call]];
    operation.result = executed[done].result;
    operation.ret = events++;
    idle.push_back(operation.process);
    received.erase(received.begin() + static_cast<ptrdiff_t>(call));
    executed.erase(executed.begin() + static_cast<ptrdiff_t>(done));
    return true;
  };
  const auto can_return_after = [&](const Operation& predicted) {
    return std::ranges::any_of(received, [&](size_t id) { return SameCall(all[id], predicted); });
  };

  while (called < all.size()) {
    if ((idle.empty() || random() % 2 == 0) && try_to_return()) continue;
    all[called].call = events++;
    all[called].process = idle.back();
    idle.pop_back();
    received.push_back(called++);
    while (foreseen < std::min(all.size(), called + threads)) unexecuted.push_back(foreseen++);
    // With every thread waiting, a prediction that frees none might stop them all. The oldest
    // call that has not been run has been made, so after it some thread can return.
    size_t choice = random() % unexecuted.size();
    if (idle.empty() && !can_return_after(all[unexecuted[choice]])) choice = 0;
    Operation predicted = all[unexecuted[choice]];
    unexecuted.erase(unexecuted.begin() + static_cast<ptrdiff_t>(choice));
    predicted.result = object.Run(predicted).value_or(Value::Nil());
    executed.push_back(predicted);
  }
  while (try_to_return()) {
  }
  return script;
}

}  // namespace qqc::support
