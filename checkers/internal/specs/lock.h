#ifndef QQC_CHECKERS_INTERNAL_SPECS_LOCK_H_
#define QQC_CHECKERS_INTERNAL_SPECS_LOCK_H_

#include <optional>
#include <span>
#include <vector>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Starts free. It is not reentrant, and has no owner: any process may release it.
class LockSpec {
 public:
  LockSpec(const History&, const Spec&) {}

  std::optional<Value> Run(const Operation& call) {
    if (!EverAccepts(call)) return std::nullopt;
    if (held_ == (call.method == Method::kAcquire)) return Value::Bool(false);
    held_ = !held_;
    return Value::Nil();
  }
  bool Accept(const Operation& operation) {
    if (!EverAccepts(operation) || NeedsHeld(operation).value_or(held_) != held_) return false;
    if (!Failed(operation)) held_ = !held_;
    return true;
  }

  static bool Failed(const Operation& operation) {
    return !operation.pending() && operation.result == Value::Bool(false);
  }
  // Nothing if the operation can run either way.
  static std::optional<bool> NeedsHeld(const Operation& operation) {
    if (operation.method == Method::kAcquire) return Failed(operation);
    return Failed(operation) ? std::nullopt : std::optional(true);
  }

  static bool EverAccepts(const Operation& goal) {
    return goal.method == Method::kAcquire || goal.method == Method::kRelease;
  }
  std::optional<Operation> StepToward(const Operation& goal) const {
    if (NeedsHeld(goal).value_or(held_) == held_) return std::nullopt;
    return Operation{.method = held_ ? Method::kRelease : Method::kAcquire};
  }
  // The calls that prepare a fresh object for `run`, if any do.
  static std::vector<Operation> LeadIn(std::span<const Operation> run) {
    for (const Operation& operation : run) {
      if (NeedsHeld(operation) == true) return {{.method = Method::kAcquire}};
      if (NeedsHeld(operation) == false) break;
    }
    return {};
  }

 private:
  bool held_ = false;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SPECS_LOCK_H_
