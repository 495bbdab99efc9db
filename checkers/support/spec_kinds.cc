#include "checkers/support/spec_kinds.h"

#include "checkers/support/synonyms.h"

namespace qqc::support {
namespace {

// In the order of SpecKind. No name folds to "-", so none finds kCustom.
constexpr std::string_view kSpecNames[] = {
    "counter",
    "stack lifo",
    "queue fifo fifoqueue",
    "set",
    "register casregister",
    "kv map keyvalue",
    "priorityqueue",
    "pool bag unorderedqueue",
    "-",
    "lock mutex",
    "accumulator",
    "txn multiregister",
};

}  // namespace

std::optional<SpecKind> FindSpec(std::string_view name) {
  return FindName<SpecKind, kSpecNames>(name, "atomic");
}

}  // namespace qqc::support
