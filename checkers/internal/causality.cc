#include "checkers/internal/causality.h"

#include <algorithm>
#include <cstdint>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/internal/specs/collection.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::internal {

std::optional<OperationId> FindAcausalRemoval(const History& history, SpecKind kind) {
  if (!support::IsCollection(kind) && kind != SpecKind::kSet) return std::nullopt;
  const std::vector<Operation>& all = history.operations;
  std::vector<std::pair<EventIndex, OperationId>> removals;
  for (OperationId id = 0; id < all.size(); ++id) {
    const Operation& operation = all[id];
    const bool takes = Removes(operation) || operation.method == Method::kPeek;
    const bool got_one =
        kind == SpecKind::kSet ? operation.result == Value::Bool(true) : !operation.result.is_nil();
    if (takes && got_one && !operation.pending()) removals.emplace_back(operation.ret, id);
  }
  std::sort(removals.begin(), removals.end());

  absl::flat_hash_map<std::pair<uint32_t, Value>, uint32_t> copies_left;
  auto next_call = all.begin();
  for (const auto& [returned, id] : removals) {
    for (; next_call != all.end() && next_call->call < returned; ++next_call) {
      if (next_call->method != Method::kAdd || IsRefusedAdd(*next_call)) continue;
      ++copies_left[{next_call->object, next_call->argument}];
    }
    const Operation& removal = all[id];
    const auto found = copies_left.find(
        std::pair(removal.object, kind == SpecKind::kSet ? removal.argument : removal.result));
    if (found == copies_left.end()) return id;
    if (Removes(removal) && found->second-- == 0) return id;
  }
  return std::nullopt;
}

}  // namespace qqc::internal
