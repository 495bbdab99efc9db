#include "checkers/internal/plain_collection.h"

#include <algorithm>

#include "absl/strings/str_replace.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/specs/collection.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::internal {

bool HasDrainOrIsEmpty(std::span<const Operation> operations, SpecKind kind) {
  return support::IsCollection(kind) &&
         std::ranges::any_of(operations, [](const Operation& operation) {
           return operation.method == Method::kDrain || operation.method == Method::kIsEmpty;
         });
}

Operation PlainForm(Operation operation) {
  if (operation.method == Method::kDrain) {
    operation.method = Method::kRemove;
    operation.argument = operation.argument2 = Value::Nil();
  } else if (FindsNonEmpty(operation)) {
    operation.method = Method::kAdd;
    operation.argument = Value::Int(0);
  } else if (operation.method == Method::kIsEmpty) {
    operation.method = Method::kPeek;
    operation.result = Value::Nil();
  }
  return operation;
}

absl::flat_hash_map<Value, OperationId> SoleAdditions(std::span<const Operation> operations) {
  absl::flat_hash_map<Value, OperationId> additions;
  for (OperationId id = 0; id < operations.size(); ++id) {
    if (operations[id].method != Method::kAdd || IsRefusedAdd(operations[id])) continue;
    const auto [entry, is_new] = additions.try_emplace(operations[id].argument, id);
    if (!is_new) entry->second = kNone;
  }
  return additions;
}

PlainCollection::PlainCollection(const History& original, SpecKind kind)
    : original_(original), kind_(kind), plain_(original) {
  for (Operation& operation : plain_.operations) {
    exact_ &=
        operation.pending() || (operation.method != Method::kDrain && !FindsNonEmpty(operation));
    operation = PlainForm(operation);
  }
}

CheckResult PlainCollection::Translate(CheckResult result) const {
  for (const OperationId id : result.culprits) {
    absl::StrReplaceAll({{NameOperation(plain_, kind_, id), NameOperation(original_, kind_, id)}},
                        &result.reason);
  }
  if (!exact_) result.witness.clear();
  for (WitnessEntry& entry : result.witness) {
    if (!entry.id) continue;
    const Value found = entry.operation.result;
    entry.operation = original_.operations[*entry.id];
    if (!entry.operation.pending()) continue;
    entry.operation.result =
        entry.operation.method == Method::kIsEmpty ? Value::Bool(found.is_nil()) : found;
  }
  return result;
}

}  // namespace qqc::internal
