#include "checkers/support/spec_kinds.h"

#include "checkers/support/synonyms.h"

namespace qqc::support {
namespace {

// In the order of SpecKind.
constexpr std::string_view kSpecNames[] = {
    "counter",         "stack lifo",    "queue fifo fifoqueue",    "set", "register casregister",
    "kv map keyvalue", "priorityqueue", "pool bag unorderedqueue",
};

}  // namespace

std::optional<SpecKind> FindSpec(std::string_view name) {
  return FindName<SpecKind, kSpecNames>(name, "atomic");
}

}  // namespace qqc::support
