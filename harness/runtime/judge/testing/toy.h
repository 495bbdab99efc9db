// A workload for unit tests. It interprets tiny programs, so it needs no fibers and no hooks.
//
//   const Toy toy({{Load(0), Store(0, 1)}, {Add(0, 1)}});  // Two threads, as in a QQC_TEST.
//   const Execution execution = toy.Follow(WithTurns({}, {1, 2, 1}));
//
// Each step of threads 1 and up takes one turn. The prefix and the drain take none.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_TESTING_TOY_H_
#define QQC_HARNESS_RUNTIME_JUDGE_TESTING_TOY_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "harness/runtime/workload/workload.h"

namespace qqc::runtime::judge {

// Variables start at 0. Each thread has a register, which a call sets to its argument and returns.
struct Instruction {
  enum class Op : uint8_t { kLoad, kStore, kAdd, kChoose, kFailIf };

  Op op = Op::kLoad;
  uint32_t variable = 0;
  int64_t number = 0;
  std::optional<int64_t> bound = std::nullopt;
};
using Code = std::vector<Instruction>;

inline constexpr uint32_t kToyVariables = 4;
constexpr Address ToyAddress(uint32_t variable) { return 0x1000 + 8 * variable; }

// register = variable
inline Instruction Load(uint32_t variable) { return {Instruction::Op::kLoad, variable}; }
// variable = register + number
inline Instruction Store(uint32_t variable, int64_t number) {
  return {Instruction::Op::kStore, variable, number};
}
// register = variable.fetch_add(number). With a bound, it waits until the sum is from 0 to that.
inline Instruction Add(uint32_t variable, int64_t number, std::optional<int64_t> bound = {}) {
  return {Instruction::Op::kAdd, variable, number, bound};
}
// These two are no steps: register = qqc::Choose(count), and assert(register != number).
inline Instruction Choose(int64_t count) { return {Instruction::Op::kChoose, 0, count}; }
inline Instruction FailIf(int64_t number) { return {Instruction::Op::kFailIf, 0, number}; }

class Toy final : public workload::Workload {
 public:
  // A test with these threads.
  explicit Toy(std::vector<Code> threads);
  // A structure with this code for each of the target's methods.
  Toy(workload::Target target, std::vector<Code> methods, const Toy* specification = nullptr);

  Execution RunWith(const Scenario& scenario, Strategy& strategy, RunOptions options = {}) const;
  Execution Follow(const Plan& plan, RunOptions options = {}) const;

  std::string_view spec_name() const override { return "toy"; }
  const Workload* specification() const override { return specification_; }
  void RunNatively(const workload::RealPlan& plan, workload::Board& board) const override;

  // If set, it has the last word on each execution, such as to add a race or a trait.
  std::function<void(Execution&)> amend;
  // The options of each execution so far.
  mutable std::vector<RunOptions> runs;

 private:
  void Execute(Strategy& strategy, RunContext& context, Execution& execution) const override;
  uint32_t CountThreads(const Execution& execution) const override;

  const std::vector<Code> codes_;
  const Toy* const specification_ = nullptr;
};

// These are called "toy" and claim linearizability.
workload::Target CounterTarget();  // inc
// An addition of a fresh value, or of a priority, and a removal.
workload::Target CollectionTarget(SpecKind kind);
// Each method takes one number, from 0 to 3.
workload::Target CustomTarget(const std::vector<std::string>& methods);

inline Toy AtomicCounter(workload::Target target = CounterTarget()) {
  return {std::move(target), {{Add(0, 1)}}};
}
inline Toy LossyCounter(workload::Target target = CounterTarget()) {
  return {std::move(target), {{Load(0), Store(0, 1)}}};
}

// Threads 1 and up call these methods.
Scenario ScenarioOf(const std::vector<std::vector<uint8_t>>& threads);
Plan WithTurns(Scenario scenario, const std::vector<ThreadId>& turns);
std::vector<ThreadId> TurnsOf(const Execution& execution);
// Two increments of a LossyCounter, which both return 0.
inline Plan LostUpdate() { return WithTurns(ScenarioOf({{0}, {0}}), {1, 2, 2, 1}); }

inline void MakeFail(Execution& execution, Failure failure) {
  execution.ending = Ending::kFailed;
  execution.failure = std::move(failure);
}

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_TESTING_TOY_H_
