#ifndef QQC_CHECKERS_CONDITION_H_
#define QQC_CHECKERS_CONDITION_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

namespace qqc {

// docs/conditions.md defines these.
enum class Condition : uint8_t {
  kLinearizable,
  kCausalQqc,
  kQqc,
  kQuiescent,
  kWeakQuiescent,
  kSequential,
  kProperlyPopped,
  kNoOvertaking,
};

struct ConditionInfo {
  Condition condition;
  std::string_view name;       // On the command line and in files.
  std::string_view adjective;  // Completes "the history is ...".
};

inline constexpr std::array<ConditionInfo, 8> kConditions = {{
    {Condition::kLinearizable, "lin", "linearizable"},
    {Condition::kCausalQqc, "causal-qqc", "causally QQC"},
    {Condition::kQqc, "qqc", "QQC"},
    {Condition::kQuiescent, "qc", "quiescently consistent"},
    {Condition::kWeakQuiescent, "weak-qc", "weakly quiescently consistent"},
    {Condition::kSequential, "sc", "sequentially consistent"},
    {Condition::kProperlyPopped, "properly-popped", "properly popped"},
    {Condition::kNoOvertaking, "no-overtaking", "free of overtaking"},
}};

constexpr const ConditionInfo& Info(Condition condition) {
  return kConditions[static_cast<size_t>(condition)];
}

constexpr std::optional<Condition> ParseCondition(std::string_view name) {
  for (const ConditionInfo& info : kConditions) {
    if (info.name == name) return info.condition;
  }
  return std::nullopt;
}

// Whether every history that meets `stronger` meets `weaker`. Each of the first five conditions
// implies the next, and lin implies sc.
constexpr bool Implies(Condition stronger, Condition weaker) {
  if (weaker <= Condition::kWeakQuiescent) return stronger <= weaker;
  return stronger == weaker ||
         (stronger == Condition::kLinearizable && weaker == Condition::kSequential);
}

// Whether the condition speaks of an execution's steps, which its history does not show.
constexpr bool IsAboutExecutions(Condition condition) {
  return condition == Condition::kProperlyPopped || condition == Condition::kNoOvertaking;
}

}  // namespace qqc

#endif  // QQC_CHECKERS_CONDITION_H_
