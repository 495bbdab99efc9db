#include "checkers/internal/padding.h"

#include <algorithm>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "checkers/internal/sequential_object.h"

namespace qqc::internal {

void PadOpenPeriod(const History& history, const Spec& spec, const Chronology& chronology,
                   bool increment_only, const CheckOptions& options, SearchResult& result) {
  const std::vector<Operation>& operations = history.operations;
  SequentialObject object(history, spec);
  std::vector<OperationId> period(chronology.by_return.begin() + chronology.before_open_period,
                                  chronology.by_return.end());
  absl::flat_hash_set<int64_t> counts;
  for (const OperationId id : period) {
    const int64_t count = operations[id].result.number();
    if (!object.EverAccepts(operations[id]) ||
        (increment_only &&
         (count < chronology.before_open_period || !counts.insert(count).second))) {
      result.verdict = Verdict::kNo;
      result.stuck = id;
      return;
    }
  }
  if (!options.explain) return;

  if (spec.kind == SpecKind::kCounter) {
    std::ranges::sort(period, {}, [&](OperationId id) { return operations[id].result; });
  }
  Witness& witness = result.witness;
  for (const WitnessEntry& entry : witness) object.Accept(entry.operation);
  constexpr size_t kMostPadding = 1 << 20;
  const size_t longest = std::min(2 * operations.size() + kMostPadding,
                                  options.memory_limit_bytes / (4 * sizeof(WitnessEntry)));
  for (const OperationId id : period) {
    while (std::optional<Operation> added = object.StepToward(operations[id])) {
      if (witness.size() >= longest) {
        witness = {};
        result.witness_too_long = true;
        return;
      }
      added->result = object.Run(*added).value_or(Value::Nil());
      added->object = operations[id].object;
      witness.push_back({std::nullopt, *added});
    }
    object.Accept(operations[id]);
    witness.push_back({id, operations[id]});
  }
}

void CreditPendingCalls(const History& history, Witness& witness) {
  absl::flat_hash_map<std::tuple<Method, Value, Value>, std::vector<OperationId>> waiting;
  const auto call_of = [](const Operation& operation) {
    return std::tuple(operation.method, operation.argument, operation.argument2);
  };
  for (auto id = static_cast<OperationId>(history.operations.size()); id-- > 0;) {
    if (history.operations[id].pending()) waiting[call_of(history.operations[id])].push_back(id);
  }
  for (WitnessEntry& entry : witness) {
    if (entry.id) continue;
    const auto found = waiting.find(call_of(entry.operation));
    if (found == waiting.end() || found->second.empty()) continue;
    const Value result = entry.operation.result;
    entry = {found->second.back(), history.operations[found->second.back()]};
    entry.operation.result = result;
    found->second.pop_back();
  }
}

}  // namespace qqc::internal
