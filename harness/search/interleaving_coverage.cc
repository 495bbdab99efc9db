#include "harness/search/interleaving_coverage.h"

#include <algorithm>
#include <bit>

#include "harness/protocol/stable_hash.h"

namespace qqc::internal {
namespace {

// libFuzzer clears these before each input, and reads them after it.
[[gnu::used, gnu::retain, gnu::section("__libfuzzer_extra_counters")]] alignas(
    64) std::array<uint8_t, InterleavingCoverage::kFeatures> extra_counters;

}  // namespace

[[gnu::always_inline]] inline void InterleavingCoverage::Add(uint64_t feature) {
  features_.push_back(static_cast<uint32_t>(feature));
  if (seen_[feature]) return;
  seen_[feature] = true;
  ++count_;
}

bool InterleavingCoverage::Observe(std::span<const StepRecord> log) {
  // States have half of the map, so that they cannot crowd out the rest.
  constexpr size_t kHalf = kFeatures / 2;
  constexpr uint32_t kHighestCount = 8;
  const uint64_t count_before = count_;
  features_.clear();
  ++execution_;
  uint64_t state = 0;
  for (uint32_t index = 0; const StepRecord& step : log) {
    ++index;
    if (step.address == 0) continue;
    const size_t slot = step.address / 4 % kVariables;
    Variable& variable = variables_[slot];
    if (variable.execution != execution_ || variable.address != step.address) {
      variable = {step.address, execution_};
    }
    Thread& thread = threads_[step.thread];
    if (thread.execution != execution_) thread = {execution_, 0, index};
    Visit& visit = visits_[step.thread % kVisitors][slot];
    const bool changes = step.before != step.after;
    const uint64_t place = uint64_t{step.pc} << 32 | (changes ? 1 : 0);
    const auto add = [&](uint64_t kind, uint64_t detail) {
      Add(HashStep(place | kind << 1, detail << 8) % kHalf);
    };

    const bool is_own = variable.writer == step.thread;
    const uint64_t edge = HashStep(place, uint64_t{variable.writer_pc} << 2 | (is_own ? 2 : 0));
    Add(HashStep(edge, thread.last_edge) % kHalf);
    if (visit.execution == execution_ && visit.writes != variable.writes) {
      const auto missed = static_cast<uint16_t>(variable.writes - visit.writes);
      add(1, std::min<uint32_t>(missed, kHighestCount) * 2 + (visit.value == step.before ? 1 : 0));
      thread.times_overtaken = thread.overtaken_pc == step.pc ? thread.times_overtaken + 1 : 1;
      thread.overtaken_pc = step.pc;
      add(2, std::min(thread.times_overtaken, kHighestCount));
    }
    if (const uint32_t pause = index - thread.last_step; pause > 1) {
      const auto bits = static_cast<uint32_t>(std::bit_width(pause));
      add(3, uint64_t{bits} * 2 + (pause >> (bits - 2) & 1));
    }
    if (changes) {
      variable = {step.address, execution_, step.pc, step.thread,
                  static_cast<uint16_t>(variable.writes + 1)};
    }
    if (changes && with_states_) {
      state ^= HashStep(step.address, step.before << 20) ^ HashStep(step.address, step.after << 20);
      Add(kHalf + HashStep(state, 0) % kHalf);
    }
    visit = {step.after, execution_, variable.writes};
    thread.last_edge = static_cast<uint32_t>(edge);
    thread.last_step = index;
  }
  return count_ != count_before;
}

void InterleavingCoverage::Publish() const {
  for (const uint32_t feature : features_)
    static_cast<volatile uint8_t&>(extra_counters[feature]) = 1;
}

}  // namespace qqc::internal
