#include "harness/search/interleaving_coverage.h"

#include "harness/protocol/stable_hash.h"
#include "harness/scheduler/thread_set.h"

namespace qqc::internal {
namespace {

// libFuzzer clears these before each input, and reads them after it.
[[gnu::used, gnu::retain, gnu::section("__libfuzzer_extra_counters")]] alignas(
    64) std::array<uint8_t, InterleavingCoverage::kFeatures> extra_counters;

}  // namespace

void InterleavingCoverage::Add(uint64_t hash) {
  const auto feature = static_cast<uint32_t>(hash % kFeatures);
  features_.push_back(feature);
  if (seen_[feature]) return;
  seen_[feature] = true;
  ++count_;
}

bool InterleavingCoverage::Observe(std::span<const StepRecord> log) {
  const uint64_t count_before = count_;
  features_.clear();
  ++execution_;
  std::array<uint32_t, kMaxThreads> previous{};
  for (const StepRecord& step : log) {
    LastWrite& write = last_writes_[step.address / 4 % last_writes_.size()];
    const bool known = write.execution == execution_ && write.address == step.address;
    const bool changes = step.before != step.after;
    const uint64_t source =
        known ? uint64_t{write.pc} << 2 | (write.thread == step.thread ? 2 : 0) : 0;
    const uint64_t edge = HashStep(uint64_t{step.pc} << 32, source | (changes ? 1 : 0));
    Add(HashStep(edge, previous[step.thread]));
    previous[step.thread] = static_cast<uint32_t>(edge);
    if (changes) write = {step.address, execution_, step.pc, step.thread};
  }
  return count_ != count_before;
}

void InterleavingCoverage::Publish() const {
  for (const uint32_t feature : features_)
    static_cast<volatile uint8_t&>(extra_counters[feature]) = 1;
}

}  // namespace qqc::internal
