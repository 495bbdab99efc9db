// Feedback that tells interleavings apart. Edge coverage cannot: it is full after a few executions.
//
// A step's features are:
//  - which write it saw, paired with the same for its thread's step before;
//  - how often its thread has been overtaken at that place in a row, as in a retry loop;
//  - how many writes its variable took since the thread last used it, and whether the value is
//    back to what it was, as in ABA;
//  - how many steps its thread stood still for;
//  - in a QQC_TEST, whose states are few, the values of all atomic variables.
#ifndef QQC_HARNESS_SEARCH_INTERLEAVING_COVERAGE_H_
#define QQC_HARNESS_SEARCH_INTERLEAVING_COVERAGE_H_

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <vector>

#include "harness/scheduler/step.h"
#include "harness/scheduler/thread_set.h"

namespace qqc::internal {

class InterleavingCoverage {
 public:
  static constexpr size_t kFeatures = 1 << 15;

  explicit InterleavingCoverage(bool with_states) : with_states_(with_states) {}

  // Finds the features of one execution. Returns whether any was never seen before.
  bool Observe(std::span<const StepRecord> log);
  // Gives that execution's features to libFuzzer.
  void Publish() const;

  uint64_t count() const { return count_; }

 private:
  // What one execution has done so far. An entry of an earlier execution counts as empty.
  struct Variable {
    Address address = 0;
    uint32_t execution = 0;
    uint32_t writer_pc = 0;
    uint16_t writer = 0;
    uint16_t writes = 0;
  };
  struct Visit {
    uint64_t value = 0;
    uint32_t execution = 0;
    uint16_t writes = 0;
  };
  struct Thread {
    uint32_t execution = 0;
    uint32_t last_edge = 0;
    uint32_t last_step = 0;
    uint32_t overtaken_pc = 0;
    uint32_t times_overtaken = 0;
  };
  static constexpr size_t kVariables = 251;
  static constexpr size_t kVisitors = 8;

  void Add(uint64_t feature);

  const bool with_states_;
  std::vector<uint32_t> features_;
  std::array<Variable, kVariables> variables_{};
  std::array<std::array<Visit, kVariables>, kVisitors> visits_{};
  std::array<Thread, kMaxThreads> threads_{};
  std::bitset<kFeatures> seen_;
  uint64_t count_ = 0;
  uint32_t execution_ = 0;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_SEARCH_INTERLEAVING_COVERAGE_H_
