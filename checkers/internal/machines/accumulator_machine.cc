// An accumulator, for the search.
//
// A sum that only grows must not pass the least that an operation still has to see, which leaves
// few of the subsets of the open additions to try. An added operation adds any amount. It loses
// nothing by waiting until the sum is looked at, so it goes straight to a sum that is needed.
#include <map>
#include <optional>

#include "checkers/internal/machines/machine.h"
#include "checkers/internal/specs/accumulator.h"

namespace qqc::internal {
namespace {

class AccumulatorMachine final : public Machine {
 public:
  explicit AccumulatorMachine(const MachineSetup& setup)
      : Machine(setup), spec_(setup.history, setup.spec), only_grows_(setup.most_added == 0) {
    int64_t most = setup.spec.initial.number();
    for (const Operation& operation : operations_) {
      const int64_t amount = AccumulatorSpec::Amount(operation);
      only_grows_ &= amount >= 0 && !__builtin_add_overflow(most, amount, &most);
      if (const std::optional<int64_t> sum = spec_.Needs(operation)) ++waiting_[*sum];
    }
    for (const auto& [sum, count] : waiting_) needed_.push_back(sum);
    Enter(setup.spec.initial.number());
  }

  uint32_t Choices(OperationId id) const override {
    return id == kAdded ? static_cast<uint32_t>(needed_.size()) : 1;
  }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) override {
    const int64_t sum = sums_.back();
    if (id == kAdded) {
      if (!waiting_.contains(needed_[choice])) return false;
      if (as_run != nullptr) {
        as_run->method = Method::kAdd;
        as_run->argument = Value::Int(AccumulatorSpec::Minus(needed_[choice], sum));
      }
      Enter(needed_[choice]);
      return true;
    }
    const Operation& operation = operations_[id];
    const std::optional<int64_t> needs = spec_.Needs(operation);
    if (!AccumulatorSpec::EverAccepts(operation) || needs.value_or(sum) != sum) return false;
    if (needs && --waiting_[sum] == 0) waiting_.erase(sum);
    Enter(AccumulatorSpec::Plus(sum, AccumulatorSpec::Amount(operation)));
    if (only_grows_ && sums_.back() != sum && Passes(sum, sums_.back())) {
      Undo(id);
      return false;
    }
    if (as_run != nullptr) as_run->result = AccumulatorSpec::ResultAt(sum, operation.method);
    return true;
  }

  void Undo(OperationId id) override {
    sums_.pop_back();
    fingerprint_ = Digest(sums_.back());
    if (id != kAdded && spec_.Needs(operations_[id])) ++waiting_[sums_.back()];
  }

  Hints HintsFor(OperationId id) const override {
    if (id == kAdded) return {.overwrites = true};
    return {.eager = AccumulatorSpec::Amount(operations_[id]) == 0};
  }
  bool IsOrderFree() const override { return true; }

 private:
  static Fingerprint Digest(int64_t sum) { return Fingerprint::Of(static_cast<uint64_t>(sum), 0); }

  // Whether a sum from `from` on, and below `to`, is still needed.
  bool Passes(int64_t from, int64_t to) const {
    const auto next = waiting_.lower_bound(from);
    return next != waiting_.end() && next->first < to;
  }

  void Enter(int64_t sum) {
    sums_.push_back(sum);
    fingerprint_ = Digest(sum);
  }

  AccumulatorSpec spec_;
  bool only_grows_;
  std::map<int64_t, uint32_t> waiting_;  // How many operations have yet to see each sum.
  std::vector<int64_t> needed_;          // Every sum that an operation sees.
  std::vector<int64_t> sums_;
};

}  // namespace

std::unique_ptr<Machine> MakeAccumulatorMachine(const MachineSetup& setup) {
  return std::make_unique<AccumulatorMachine>(setup);
}

}  // namespace qqc::internal
