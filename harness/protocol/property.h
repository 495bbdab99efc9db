// What can be claimed or assumed of an execution. qqc::Implies says which conditions imply which.
#ifndef QQC_HARNESS_PROTOCOL_PROPERTY_H_
#define QQC_HARNESS_PROTOCOL_PROPERTY_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "checkers/condition.h"

namespace qqc::protocol {

// A Condition, by its number, or one of these.
enum class PropertyId : uint8_t {
  kObstructionFree = kConditions.size(),
  kEmitsAll,
  kEmitsInTime,
  kEmitsLegally,
};

struct PropertyInfo {
  std::string_view name;       // On the command line, in files, and in qqc.h.
  std::string_view predicate;  // Follows the target's name in the headline of a violation.
};

// Of those that are no Condition, in their order.
inline constexpr auto kOtherProperties = std::to_array<PropertyInfo>({
    {"obstruction-free", "is not obstruction-free"},
    {"emits-all", "leaves its emitter stuck"},
    {"emits-in-time", "emits an order that misses a QQC deadline"},
    {"emits-legally", "emits an order that its specification forbids"},
});
inline constexpr size_t kPropertyCount = kConditions.size() + kOtherProperties.size();

constexpr PropertyId AsProperty(Condition condition) { return static_cast<PropertyId>(condition); }

constexpr std::optional<Condition> AsCondition(PropertyId property) {
  if (property >= PropertyId::kObstructionFree) return std::nullopt;
  return static_cast<Condition>(property);
}

constexpr std::string_view NameOf(PropertyId property) {
  const auto index = static_cast<size_t>(property);
  return index < kConditions.size() ? kConditions[index].name
                                    : kOtherProperties[index - kConditions.size()].name;
}

constexpr std::optional<PropertyId> ParseProperty(std::string_view name) {
  for (uint8_t index = 0; index < kPropertyCount; ++index) {
    if (NameOf(PropertyId{index}) == name) return PropertyId{index};
  }
  return std::nullopt;
}

// What a property is decided from.
enum class Basis : uint8_t { kHistory, kWires, kEmittedOrder, kProgress };

constexpr Basis BasisOf(PropertyId property) {
  if (const std::optional<Condition> condition = AsCondition(property))
    return IsAboutExecutions(*condition) ? Basis::kWires : Basis::kHistory;
  return property == PropertyId::kObstructionFree ? Basis::kProgress : Basis::kEmittedOrder;
}

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_PROPERTY_H_
