// A collection's history without kDrain and kIsEmpty, which the fast algorithms do not know.
//
// A drain's step becomes a removal, `empty → true` a peek that finds nothing, and `empty → false`
// an addition that is refused. That only drops constraints, so a no for it is a no for the history.
#ifndef QQC_CHECKERS_INTERNAL_PLAIN_COLLECTION_H_
#define QQC_CHECKERS_INTERNAL_PLAIN_COLLECTION_H_

#include <span>

#include "absl/container/flat_hash_map.h"
#include "checkers/check.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

bool HasDrainOrIsEmpty(std::span<const Operation> operations, SpecKind kind);

inline bool FindsNonEmpty(const Operation& operation) {
  return operation.method == Method::kIsEmpty && !operation.pending() &&
         operation.result == Value::Bool(false);
}

Operation PlainForm(Operation operation);

// The operation that adds each value, or kNone if several do.
absl::flat_hash_map<Value, OperationId> SoleAdditions(std::span<const Operation> operations);

class PlainCollection {
 public:
  PlainCollection(const History& original, SpecKind kind);

  // Its ids and events are the original's. Unless it is exact, it is for no capacity.
  const History& history() const { return plain_; }
  // Whether no constraint was dropped, so that a yes carries over too.
  bool exact() const { return exact_; }
  // Makes a result for history() speak of the original.
  CheckResult Translate(CheckResult result) const;

 private:
  const History& original_;
  SpecKind kind_;
  History plain_;
  bool exact_ = true;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_PLAIN_COLLECTION_H_
