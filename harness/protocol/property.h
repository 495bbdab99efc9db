#ifndef QQC_HARNESS_PROTOCOL_PROPERTY_H_
#define QQC_HARNESS_PROTOCOL_PROPERTY_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "checkers/condition.h"

namespace qqc::internal {

// What can be claimed or assumed of an execution: a Condition, by its number, or one of these.
enum class PropertyId : uint8_t {
  kObstructionFree = kConditions.size(),
  kEmitsAll,
  kEmitsInTime,
  kEmitsLegally,
};
inline constexpr size_t kPropertyCount = static_cast<size_t>(PropertyId::kEmitsLegally) + 1;

constexpr PropertyId AsProperty(Condition condition) { return static_cast<PropertyId>(condition); }

constexpr std::optional<Condition> AsCondition(PropertyId property) {
  if (property >= PropertyId::kObstructionFree) return std::nullopt;
  return static_cast<Condition>(property);
}

constexpr std::string_view NameOf(PropertyId property) {
  constexpr std::array<std::string_view, 4> kNames = {"obstruction-free", "emits-all",
                                                      "emits-in-time", "emits-legally"};
  const auto index = static_cast<size_t>(property);
  return index < kConditions.size() ? kConditions[index].name : kNames[index - kConditions.size()];
}

constexpr std::optional<PropertyId> ParseProperty(std::string_view name) {
  for (uint8_t index = 0; index < kPropertyCount; ++index) {
    if (NameOf(PropertyId{index}) == name) return PropertyId{index};
  }
  return std::nullopt;
}

struct Claim {
  PropertyId property{};
  std::optional<PropertyId> assuming;
  bool known_to_break = false;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_PROTOCOL_PROPERTY_H_
