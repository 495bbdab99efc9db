// Faults that one part of the search is for. search_test.cc runs them.
#include <cassert>
#include <mutex>
#include <optional>

#include "harness/tests/runtime/cases.h"

namespace {

// A blind search makes these in a row once in 17 million tries.
constexpr int kGuesses = 12;
bool GuessesRight() { return qqc::Choose(4) == 2; }

template <int kLeft>
[[gnu::noinline]] bool GuessesInBranches() {
  if constexpr (kLeft == 0) {
    return true;
  } else {
    return GuessesRight() && GuessesInBranches<kLeft - 1>();
  }
}

// It goes wrong only late in a crowded history, which is then hard to refute.
struct CrowdedStack {
  void Push(int value) {
    ++callers;
    const std::lock_guard lock(mutex);
    values.push_back(value);
    ++calls;
    --callers;
  }
  std::optional<int> Pop() {
    ++callers;
    const std::lock_guard lock(mutex);
    const bool is_crowded = callers-- >= 6;
    if (++calls > 36 && is_crowded && values.size() > 3) std::swap(values.front(), values.back());
    if (values.empty()) return std::nullopt;
    const int top = values.back();
    values.pop_back();
    return top;
  }

  std::mutex mutex;
  std::vector<int> values;
  std::atomic<int> callers = 0;
  int calls = 0;
};

}  // namespace

QQC_TARGET(crowded_stack, CrowdedStack, qqc::Stack).Claims(qqc::kSequential);

QQC_TEST(staircase_of_values) {
  std::atomic<int> right = 0;
  while (right < kGuesses && GuessesRight()) ++right;
  assert(right < kGuesses);
}

QQC_TEST(staircase_of_branches) {
  Together({[] { assert(!GuessesInBranches<kGuesses>()); }});
}

// Only one long stall, which ends just as the lap does, gets past the exchange.
QQC_TEST(lapped) {
  constexpr int kLap = 40;
  std::atomic<int> place = 0;
  std::atomic<int> moves = 0;
  Together({[&] {
              int seen = place;
              const int moves_before = moves;
              if (place.compare_exchange_strong(seen, seen))
                assert(moves < moves_before + kLap - 1);
            },
            [&] {
              for (int i = 0; i < 2 * kLap; ++i) place = ++moves % kLap;
            }});
}
