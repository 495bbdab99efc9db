// The operations of a register, grouped by the value that they are about.
#ifndef QQC_CHECKERS_INTERNAL_FAST_CHAINS_H_
#define QQC_CHECKERS_INTERNAL_FAST_CHAINS_H_

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "checkers/internal/fast/outcome.h"

namespace qqc::internal::fast {

using TenureId = uint32_t;
inline constexpr TenureId kNoTenure = kNoOperation;

// Numbers the values of a register's history, once for all its prefixes. The initial one is 0.
struct RegisterValues {
  // Nothing if an operation is not a read, a write or a compare-and-set.
  static std::optional<RegisterValues> Of(const History& history, const Spec& spec);

  // By operation, or kNoTenure.
  std::vector<TenureId> expected;
  std::vector<TenureId> stored;
  uint32_t count = 0;
};

// The time for which the register holds the value of one store.
struct Tenure {
  OperationId store = kNoOperation;  // None for the initial value.
  // Among the store and the reads, the first to be due, and the last to be called.
  OperationId first_due = kNoOperation;
  OperationId last_called = kNoOperation;
  TenureId next = kNoTenure;  // Begun by a compare-and-set that must replace this value.
  // A *miss* is a failed compare-and-set that expects this value. See Chains::next_miss.
  OperationId first_miss = kNoOperation;
  bool needed = false;  // If not, its store is pending and nothing depends on it.
};

// A write and the compare-and-sets that follow from it, whose tenures no other can come between.
struct Chain {
  TenureId first;
  TenureId last;
  OperationId first_due;    // kNoOperation if the chain is not needed.
  OperationId last_called;  // kNoOperation if it has only the initial value, which nobody reads.
  // For a pending compare-and-set that is not needed, and so is a chain of its own: the tenure that
  // it can replace.
  TenureId follows = kNoTenure;
};

struct Chains {
  // The failure, if the operations of some chain cannot be put in order.
  static std::variant<Chains, CheckResult> Of(const Timeline& timeline,
                                              const RegisterValues& values,
                                              const FastRequest& request);

  std::vector<Tenure> tenures;
  std::vector<Chain> chains;           // The initial value's is the first.
  std::vector<TenureId> expected;      // By operation: the tenure that it needs, or misses.
  std::vector<OperationId> next_miss;  // By operation.
  bool has_misses = false;
  // Whether some operation expects a value that is stored more than once. It is then taken to
  // expect nothing, which makes the history easier.
  bool eased = false;
};

inline bool Misses(const Timeline& timeline, OperationId id) {
  return timeline[id].method == Method::kCompareAndSet && !timeline.pending(id) &&
         timeline[id].result == Value::Bool(false);
}

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_CHAINS_H_
