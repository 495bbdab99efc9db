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

// The built-in method that histories of this kind call by exactly this name.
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
