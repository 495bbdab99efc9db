// Feedback that tells interleavings apart. Edge coverage cannot: it is full after a few executions.
#ifndef QQC_HARNESS_SEARCH_INTERLEAVING_COVERAGE_H_
#define QQC_HARNESS_SEARCH_INTERLEAVING_COVERAGE_H_

#include <array>
#include <bitset>
#include <cstdint>
#include <span>
#include <vector>

#include "harness/scheduler/step.h"

namespace qqc::internal {

class InterleavingCoverage {
 public:
  static constexpr size_t kFeatures = 1 << 14;

  // Finds the features of one execution. Returns whether any was never seen before.
  bool Observe(std::span<const StepRecord> log);
  // Gives that execution's features to libFuzzer.
  void Publish() const;

  uint64_t count() const { return count_; }

 private:
  struct LastWrite {
    Address address = 0;
    uint32_t execution = 0;
    uint32_t pc = 0;
    uint32_t thread = 0;
  };

  void Add(uint64_t hash);

  std::vector<uint32_t> features_;
  std::array<LastWrite, 256> last_writes_{};
  std::bitset<kFeatures> seen_;
  uint64_t count_ = 0;
  uint32_t execution_ = 0;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_SEARCH_INTERLEAVING_COVERAGE_H_
