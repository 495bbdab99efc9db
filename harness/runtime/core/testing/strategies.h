// Strategies for unit tests.
#ifndef QQC_HARNESS_RUNTIME_CORE_TESTING_STRATEGIES_H_
#define QQC_HARNESS_RUNTIME_CORE_TESTING_STRATEGIES_H_

#include <utility>
#include <vector>

#include "harness/runtime/core/plan.h"
#include "harness/runtime/core/random.h"

namespace qqc::runtime::inline core {

// Gives the answers that it is told to, and keeps the questions.
struct Puppet final : Strategy {
  void Begin(const Execution& /*previous*/) override { ++executions; }
  ThreadId Pick(const Decision& decision) override {
    decisions.push_back(decision);
    return thread;
  }
  uint32_t Choose(ChoiceKind kind, uint32_t count) override {
    questions.emplace_back(kind, count);
    return number;
  }

  ThreadId thread = 0;
  uint32_t number = 0;
  int executions = 0;
  std::vector<Decision> decisions;
  std::vector<std::pair<ChoiceKind, uint32_t>> questions;
};

// Picks any ready thread, and any number.
class Dice final : public Strategy {
 public:
  explicit Dice(uint64_t seed) : random_(seed) {}

  void Begin(const Execution& /*previous*/) override {}
  ThreadId Pick(const Decision& decision) override { return random_.From(decision.ready); }
  uint32_t Choose(ChoiceKind /*kind*/, uint32_t count) override { return random_.Below(count); }

 private:
  Random random_;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_TESTING_STRATEGIES_H_
