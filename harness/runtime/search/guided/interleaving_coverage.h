// Feedback that tells interleavings apart. Edge coverage cannot: it is full after a few executions.
//
// A step's features are:
//  - which write it saw, paired with the same for its thread's step before;
//  - how many writes its variable took since its operation last used it, and whether the value is
//    back to what it was, as in ABA;
//  - how often its operation has been overtaken at that place in a row, as in a retry loop;
//  - the value that it wrote, if that is small, as a size or an index is;
//  - without a scenario, when states are few, the values of all atomic variables.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_GUIDED_INTERLEAVING_COVERAGE_H_
#define QQC_HARNESS_RUNTIME_SEARCH_GUIDED_INTERLEAVING_COVERAGE_H_

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "harness/runtime/core/execution.h"

namespace qqc::runtime::search::guided {

// A step, by how many turns had been given out, and how seldom its like has been seen.
struct RareStep {
  uint32_t turn = 0;
  float rarity = 0;
};

class InterleavingCoverage {
 public:
  static constexpr size_t kFeatures = 1 << 15;

  // Counts its features. Returns whether any was never seen before.
  bool Observe(const Execution& execution);
  // Gives them to libFuzzer.
  void Publish(const Execution& execution);
  // The steps after which a search could still go another way.
  void RateSteps(const Execution& execution, std::vector<RareStep>& steps);

  uint64_t count() const { return count_; }

 private:
  // What one execution has done so far. An entry of an earlier pass counts as empty.
  struct Variable {
    Address address = 0;
    uint32_t pass = 0;
    uint32_t writer_pc = 0;
    uint16_t writer = 0;
    uint16_t writes = 0;
  };
  struct Visit {
    uint64_t value = 0;
    uint32_t pass = 0;
    uint16_t writes = 0;
    uint16_t step = 0;
  };
  struct Thread {
    uint32_t pass = 0;
    uint32_t call_began = 0;  // As a step.
    uint32_t last_edge = 0;
    uint32_t overtaken_pc = 0;
    uint32_t times_overtaken = 0;
  };
  static constexpr size_t kVariables = 251;
  static constexpr size_t kVisitors = 8;

  template <class Sink>
  void ForEachFeature(const Execution& execution, Sink sink);

  std::array<Variable, kVariables> variables_{};
  std::array<std::array<Visit, kVariables>, kVisitors> visits_{};
  std::array<Thread, kMaxThreads> threads_{};
  std::array<uint32_t, kFeatures> hits_{};
  uint64_t count_ = 0;
  uint32_t pass_ = 0;
};

}  // namespace qqc::runtime::search::guided

#endif  // QQC_HARNESS_RUNTIME_SEARCH_GUIDED_INTERLEAVING_COVERAGE_H_
