#include "harness/runtime/search/guided/interleaving_coverage.h"

#include <algorithm>

#include "harness/base/stable_hash.h"

namespace qqc::runtime::search::guided {
namespace {

// libFuzzer clears these before each input, and reads them after it.
[[gnu::used, gnu::retain, gnu::section("__libfuzzer_extra_counters")]] alignas(
    64) std::array<uint8_t, InterleavingCoverage::kFeatures> extra_counters;

}  // namespace

template <class Sink>
void InterleavingCoverage::ForEachFeature(const Execution& execution, Sink sink) {
  // States have half of the map, so that they cannot crowd out the rest.
  constexpr size_t kHalf = kFeatures / 2;
  constexpr uint32_t kHighestCount = 64;
  const uint32_t pass = ++pass_;
  uint64_t state = 0;
  auto call = execution.origins.begin();
  auto operation = execution.history.operations.begin();
  for (uint32_t index = 0; const Event& step : execution.events) {
    ++index;
    if (step.address == 0) continue;
    for (; call != execution.origins.end() && call->first_turn <= step.turn; ++call) {
      threads_[static_cast<size_t>((operation++)->process)] = {pass, index};
    }
    const size_t slot = static_cast<uint32_t>(step.address / 4) % kVariables;
    Variable& variable = variables_[slot];
    if (variable.pass != pass || variable.address != step.address) variable = {step.address, pass};
    Thread& thread = threads_[step.thread];
    if (thread.pass != pass) thread = {pass, index};
    Visit& visit = visits_[step.thread % kVisitors][slot];
    const bool changes = step.changes();
    const uint64_t place = uint64_t{step.pc} << 32 | (changes ? 1 : 0);
    const auto add = [&](uint64_t kind, uint64_t detail) {
      sink(step, base::HashStep(place | kind << 1, detail << 8) % kHalf);
    };

    const bool is_own = variable.writer == step.thread;
    const uint64_t edge =
        base::HashStep(place, uint64_t{variable.writer_pc} << 2 | (is_own ? 2 : 0));
    sink(step, (edge ^ thread.last_edge >> 1) % kHalf);
    if (visit.pass == pass && visit.step >= thread.call_began && visit.writes != variable.writes) {
      const auto missed = static_cast<uint16_t>(variable.writes - visit.writes);
      add(1, std::min<uint32_t>(missed, kHighestCount) * 2 + (visit.value == step.before ? 1 : 0));
      thread.times_overtaken = thread.overtaken_pc == step.pc ? thread.times_overtaken + 1 : 1;
      thread.overtaken_pc = step.pc;
      add(2, std::min(thread.times_overtaken, kHighestCount));
    }
    if (changes) {
      variable = {step.address, pass, step.pc, step.thread,
                  static_cast<uint16_t>(variable.writes + 1)};
      if (step.after < kHighestCount) add(3, step.after);
    }
    if (changes && execution.scenario.calls.empty()) {
      state ^= base::HashStep(step.address, step.before << 20) ^
               base::HashStep(step.address, step.after << 20);
      sink(step, kHalf + base::HashStep(state, 0) % kHalf);
    }
    visit = {step.after, pass, variable.writes, static_cast<uint16_t>(index)};
    thread.last_edge = static_cast<uint32_t>(edge);
  }
}

bool InterleavingCoverage::Observe(const Execution& execution) {
  uint64_t found = 0;
  ForEachFeature(execution, [&](const Event& /*step*/, size_t feature) {
    uint32_t& hits = hits_[feature];
    found += hits == 0 ? 1 : 0;
    hits = __builtin_elementwise_add_sat(hits, 1U);
  });
  count_ += found;
  return found > 0;
}

void InterleavingCoverage::Publish(const Execution& execution) {
  ForEachFeature(execution, [](const Event& /*step*/, size_t feature) {
    static_cast<volatile uint8_t&>(extra_counters[feature]) = 1;
  });
}

void InterleavingCoverage::RateSteps(const Execution& execution, std::vector<RareStep>& steps) {
  steps.clear();
  ForEachFeature(execution, [&](const Event& step, size_t feature) {
    const bool is_in_drain = !execution.scenario.calls.empty() && step.thread == 0 && step.turn > 0;
    if (is_in_drain) return;
    if (steps.empty() || steps.back().turn != step.turn) steps.push_back({step.turn});
    // One sighting or two say little of how rare a feature is.
    constexpr float kPriorHits = 4;
    steps.back().rarity =
        std::max(steps.back().rarity, 1 / (static_cast<float>(hits_[feature]) + kPriorHits));
  });
}

}  // namespace qqc::runtime::search::guided
