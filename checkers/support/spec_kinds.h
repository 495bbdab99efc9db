#ifndef QQC_CHECKERS_SUPPORT_SPEC_KINDS_H_
#define QQC_CHECKERS_SUPPORT_SPEC_KINDS_H_

#include <optional>
#include <string_view>

#include "checkers/spec.h"

namespace qqc::support {

// Whether it adds and removes values, and can have a capacity.
constexpr bool IsCollection(SpecKind kind) {
  return kind == SpecKind::kStack || kind == SpecKind::kQueue || kind == SpecKind::kPriorityQueue ||
         kind == SpecKind::kPool;
}

// Whether Spec::initial and Spec::nil_read_matches_any apply to it.
constexpr bool HasReads(SpecKind kind) {
  return kind == SpecKind::kRegister || kind == SpecKind::kKeyValue ||
         kind == SpecKind::kAccumulator || kind == SpecKind::kTransactions;
}

// Of the built-in methods that a target can have, the one that has exactly this name.
inline std::optional<Method> FindBuiltInMethod(SpecKind kind, std::string_view name) {
  for (uint16_t i = 0; i <= static_cast<uint16_t>(Method::kErase); ++i) {
    if (MethodName({}, kind, Method{i}) == name) return Method{i};
  }
  return std::nullopt;
}

// Takes the names that files and other tools use too, such as "FIFO" and "cas-register".
std::optional<SpecKind> FindSpec(std::string_view name);

}  // namespace qqc::support

#endif  // QQC_CHECKERS_SUPPORT_SPEC_KINDS_H_
