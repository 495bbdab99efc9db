#include "harness/runtime/threads/cycle_finder.h"

#include <catch2/catch.hpp>

namespace qqc::runtime::threads {
namespace {

template <class StateAt>
bool IsProvedEndless(StateAt state_at) {
  CycleFinder finder;
  for (uint64_t sample = 0; !finder.is_done(); ++sample) finder.Add(state_at(sample));
  return finder.is_endless();
}

TEST_CASE("a thread is endless if it comes back to a state, or never leaves one") {
  CHECK(IsProvedEndless([](uint64_t sample) { return sample % 300; }));
  CHECK(IsProvedEndless([](uint64_t) { return uint64_t{7}; }));
  CHECK_FALSE(IsProvedEndless([](uint64_t sample) { return sample; }));
}

TEST_CASE("a thread that has not run between two samples is not endless for that") {
  CHECK_FALSE(IsProvedEndless([](uint64_t sample) { return sample / 3; }));
}

TEST_CASE("one sample in code that has a state of its own spoils the proof") {
  CHECK_FALSE(IsProvedEndless(
      [](uint64_t sample) { return sample == 400 ? std::nullopt : std::optional(sample % 2); }));
}

}  // namespace
}  // namespace qqc::runtime::threads
