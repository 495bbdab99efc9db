// Checkers made for one type of object, which decide in about linear time what the general search
// would have to explore. docs/algorithms.md gives each algorithm and why it is exact.
#ifndef QQC_CHECKERS_INTERNAL_FAST_FAST_H_
#define QQC_CHECKERS_INTERNAL_FAST_FAST_H_

#include <optional>
#include <utility>
#include <variant>

#include "checkers/check.h"
#include "checkers/internal/fast/chains.h"
#include "checkers/internal/fast/contents.h"
#include "checkers/internal/fast/outcome.h"
#include "checkers/internal/fast/timeline.h"

namespace qqc::internal::fast {

class FastChecker {
 public:
  // Nothing if no special algorithm applies.
  static std::optional<FastChecker> For(const History& one_object, const Spec& spec,
                                        Condition condition);

  // `timeline` is of that history, or of a prefix of it.
  Outcome operator()(const Timeline& timeline, const FastRequest& request) const;

  const Spec& spec() const { return spec_; }

 private:
  struct Counter {
    bool decrements;
  };
  using Algorithm = std::variant<Counter, ValueNumbers, RegisterValues>;

  FastChecker(const Spec& spec, Algorithm algorithm)
      : spec_(spec), algorithm_(std::move(algorithm)) {}

  Outcome CheckValues(const Timeline& timeline, const FastRequest& request) const;
  Outcome CheckPhases(const Timeline& timeline, const FastRequest& request) const;

  Spec spec_;
  Algorithm algorithm_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_FAST_H_
