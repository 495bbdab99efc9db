#include "checkers/internal/well_formed.h"

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/inlined_vector.h"

namespace qqc::internal {

const char* FindFlaw(const History& history, const Spec& spec) {
  const auto dangles = [&](Value value) {
    return value.kind() == Value::Kind::kString &&
           static_cast<size_t>(value.number()) >= history.strings.size();
  };
  if (spec.kind == SpecKind::kCustom && spec.model == nullptr) return "its Spec has no model";
  if (spec.kind == SpecKind::kAccumulator && !spec.initial.is_nil() &&
      spec.initial.kind() != Value::Kind::kInt) {
    return "the initial value is not an integer";
  }
  if (dangles(spec.initial)) return "the initial value is not among its strings";

  absl::InlinedVector<uint64_t, 4> taken(history.operations.size() / 32 + 1);
  size_t events = 0;
  size_t end = 0;
  const auto take = [&](EventIndex event) {
    ++events;
    end = std::max(end, size_t{event} + 1);
    if (event / 64 >= taken.size()) return false;
    const uint64_t before = taken[event / 64];
    taken[event / 64] |= uint64_t{1} << event % 64;
    return taken[event / 64] != before;
  };
  constexpr const char* kGaps = "its calls and returns are not numbered 0, 1, 2 and so on";
  EventIndex last_call = 0;
  absl::flat_hash_map<std::pair<uint32_t, Value>, const Operation*> last_steps;
  for (const Operation& operation : history.operations) {
    if (std::exchange(last_call, operation.call) > operation.call) {
      return "its operations are not in the order of their calls";
    }
    if (operation.ret <= operation.call) return "an operation returns before it is called";
    if (!take(operation.call) || (!operation.pending() && !take(operation.ret))) return kGaps;
    if (operation.object >= std::max<size_t>(history.objects.size(), 1)) {
      return "an operation's object is not among its objects";
    }
    if (dangles(operation.argument) || dangles(operation.argument2) ||
        (!operation.pending() && dangles(operation.result))) {
      return "a value is not among its strings";
    }
    if (operation.method == Method::kTransact &&
        (operation.argument.kind() != Value::Kind::kInt ||
         static_cast<size_t>(operation.argument.number()) >= history.transactions.size())) {
      return "an operation's transaction is not among its transactions";
    }
    if (operation.method == Method::kIsEmpty && !operation.pending() &&
        operation.result.kind() != Value::Kind::kBool) {
      return "a test for emptiness does not return a Boolean";
    }
    if (operation.method == Method::kDrain && !operation.pending()) {
      const Operation*& last = last_steps[{operation.object, operation.argument}];
      if (last != nullptr &&
          (last->argument2 >= operation.argument2 || last->ret > operation.ret)) {
        return "the steps of a drain are not called, or do not return, in their order";
      }
      last = &operation;
    }
  }
  for (const std::vector<Access>& accesses : history.transactions) {
    for (const Access& access : accesses) {
      if (dangles(access.key) || dangles(access.value)) return "a value is not among its strings";
    }
  }
  if (std::ranges::any_of(history.objects, dangles)) return "a name is not among its strings";
  return events == end ? nullptr : kGaps;
}

bool ThreadsAreSequential(const History& history) {
  absl::flat_hash_map<int32_t, EventIndex> busy_until;
  return std::ranges::all_of(history.operations, [&](const Operation& operation) {
    EventIndex& until = busy_until[operation.process];
    if (operation.call < until) return false;
    if (!operation.pending()) until = operation.ret;
    return true;
  });
}

}  // namespace qqc::internal
