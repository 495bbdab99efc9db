#ifndef QQC_CHECKERS_INTERNAL_SPECS_CUSTOM_H_
#define QQC_CHECKERS_INTERNAL_SPECS_CUSTOM_H_

#include <optional>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// A user's SequentialModel. Nothing is known of how to steer it, so padding is searched for.
class CustomSpec {
 public:
  CustomSpec(const History&, const Spec& spec) : model_(spec.model), state_(model_->Initial()) {}

  std::optional<Value> Run(const Operation& call) {
    const std::optional<SequentialModel::Transition> transition = model_->Apply(state_, call);
    if (!transition) return std::nullopt;
    state_ = transition->next;
    return transition->result;
  }
  bool Accept(const Operation& operation) { return Run(operation) == operation.result; }

  static bool EverAccepts(const Operation&) { return true; }
  static std::optional<Operation> StepToward(const Operation&) { return std::nullopt; }

 private:
  SequentialModel* model_;
  SequentialModel::State state_;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SPECS_CUSTOM_H_
