#include "checkers/internal/sequential_object.h"

#include <cstddef>
#include <utility>

namespace qqc::internal {
namespace {

template <typename Variant, size_t kIndex = 0>
Variant MakeAlternative(const History& history, const Spec& spec) {
  if constexpr (kIndex + 1 < std::variant_size_v<Variant>) {
    if (static_cast<size_t>(spec.kind) != kIndex) {
      return MakeAlternative<Variant, kIndex + 1>(history, spec);
    }
  }
  return Variant(std::in_place_index<kIndex>, history, spec);
}

}  // namespace

SequentialObject::SequentialObject(const History& history, const Spec& spec)
    : spec_(MakeAlternative<AnySpec>(history, spec)) {}

std::optional<Value> SequentialObject::Run(const Operation& call) {
  return std::visit([&](auto& spec) { return spec.Run(call); }, spec_);
}

bool SequentialObject::Accept(const Operation& operation) {
  return std::visit([&](auto& spec) { return spec.Accept(operation); }, spec_);
}

bool SequentialObject::EverAccepts(const Operation& goal) const {
  return std::visit([&](const auto& spec) { return spec.EverAccepts(goal); }, spec_);
}

std::optional<Operation> SequentialObject::StepToward(const Operation& goal) const {
  return std::visit([&](const auto& spec) { return spec.StepToward(goal); }, spec_);
}

}  // namespace qqc::internal
