// A collection with drains or tests for emptiness, for the search.
//
// The collection's own machine runs the plain form of each operation. This one adds what that form
// loses: the order of a drain's steps, and that something is there when `empty` says false. With
// distinct values the order of the steps also fixes that of the additions, long before the drain.
#include <optional>
#include <utility>

#include "checkers/internal/machines/machine.h"
#include "checkers/internal/plain_collection.h"
#include "checkers/internal/specs/collection.h"

namespace qqc::internal {
namespace {

class DrainMachine final : public Machine {
 public:
  explicit DrainMachine(const MachineSetup& setup)
      : Machine(setup),
        spec_(setup.spec),
        // The plain machine ignores values that nobody sees, unless they take up room.
        feigns_capacity_(!spec_.capacity && std::ranges::any_of(operations_, FindsNonEmpty)),
        follows_(operations_.size(), kNone),
        placed_(operations_.size()) {
    if (feigns_capacity_) spec_.capacity = kNone;
    ListPlainOperations();
    plain_ = MakeMachine({.history = setup.history,
                          .spec = spec_,
                          .condition = setup.condition,
                          .operations = plain_operations_,
                          .chronology = setup.chronology,
                          .most_added = setup.most_added,
                          .slack = setup.slack});
    fingerprint_ = plain_->fingerprint();
    OrderSteps();
    if (setup.most_added == 0 && setup.slack == 0) OrderAdditions(setup);
  }

  uint32_t Choices(OperationId id) const override { return IsOwn(id) ? 1 : plain_->Choices(id); }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) override {
    if (id != kAdded && follows_[id] != kNone && !placed_[follows_[id]]) return false;
    const uint32_t size = sizes_.back();
    if (IsOwn(id)) {
      if (FindsNonEmpty(operations_[id]) && size == 0) return false;
      sizes_.push_back(size);
      return true;
    }
    Operation run = id == kAdded ? Operation() : plain_operations_[id];
    const bool adds_nothing = IsRefusedAdd(run);
    if (!plain_->Apply(id, choice, &run)) return false;
    const bool adds = run.method == Method::kAdd && !adds_nothing;
    const bool removes = run.method == Method::kRemove && !run.result.is_nil();
    sizes_.push_back(size + (adds ? 1 : 0) - (removes ? 1 : 0));
    fingerprint_ = plain_->fingerprint();
    if (id != kAdded) placed_[id] = true;
    if (as_run != nullptr) {
      if (id == kAdded) *as_run = run;
      as_run->result = adds && feigns_capacity_ ? Value::Nil() : run.result;
    }
    return true;
  }

  void Undo(OperationId id) override {
    sizes_.pop_back();
    if (IsOwn(id)) return;
    plain_->Undo(id);
    fingerprint_ = plain_->fingerprint();
    if (id != kAdded) placed_[id] = false;
  }

  Hints HintsFor(OperationId id) const override {
    return {.eager = IsOwn(id) || plain_->HintsFor(id).eager};
  }
  Likeness LikenessOf(OperationId id) const override {
    return IsOwn(id) || IsStep(id) ? Machine::LikenessOf(id) : plain_->LikenessOf(id);
  }
  bool IsOrderFree() const override { return plain_->IsOrderFree(); }
  bool Hopeless() const override { return plain_->Hopeless(); }
  bool KnowsAllAdded() const override { return plain_->KnowsAllAdded(); }

 private:
  // Whether the plain machine never runs it. Such an operation changes nothing.
  bool IsOwn(OperationId id) const {
    return id != kAdded &&
           (FindsNonEmpty(operations_[id]) || (feigns_capacity_ && IsRefusedAdd(operations_[id])));
  }
  bool IsStep(OperationId id) const {
    return operations_[id].method == Method::kDrain && !operations_[id].pending();
  }

  void ListPlainOperations() {
    // An added operation can add only a value that the history mentions, so it must mention one.
    const bool mentions_value = std::ranges::any_of(operations_, [&](const Operation& operation) {
      if (operation.method == Method::kAdd) return !(feigns_capacity_ && IsRefusedAdd(operation));
      return operation.method != Method::kIsEmpty && !operation.pending() &&
             !operation.result.is_nil();
    });
    for (OperationId id = 0; id < operations_.size(); ++id) {
      Operation& plain = plain_operations_.emplace_back(PlainForm(operations_[id]));
      if (!IsOwn(id)) continue;
      plain = {.method = mentions_value ? Method::kPeek : Method::kAdd,
               .argument = Value::Int(0),
               .call = plain.call};
    }
  }

  void OrderSteps() {
    absl::flat_hash_map<Value, OperationId> latest;
    for (OperationId id = 0; id < operations_.size(); ++id) {
      if (!IsStep(id)) continue;
      OperationId& last = latest.try_emplace(operations_[id].argument, kNone).first->second;
      follows_[id] = std::exchange(last, id);
    }
  }

  void OrderAdditions(const MachineSetup& setup) {
    const absl::flat_hash_map<Value, OperationId> additions = SoleAdditions(operations_);
    const auto source = [&](OperationId step) {
      const auto found = additions.find(operations_[step].result);
      return found == additions.end() ? kNone : found->second;
    };
    for (OperationId step = 0; step < operations_.size(); ++step) {
      if (!IsStep(step) || follows_[step] == kNone) continue;
      const OperationId first = source(follows_[step]);
      const OperationId second = source(step);
      if (first == kNone || second == kNone) continue;
      if (spec_.kind == SpecKind::kQueue) {
        follows_[second] = first;
      } else if (spec_.kind == SpecKind::kStack && setup.chronology != nullptr &&
                 setup.chronology->WindowOf(second, setup.condition).latest <
                     setup.chronology->WindowOf(follows_[step], setup.condition).earliest) {
        follows_[first] = second;
      }
    }
  }

  Spec spec_;
  bool feigns_capacity_;
  std::vector<Operation> plain_operations_;
  std::unique_ptr<Machine> plain_;
  std::vector<OperationId> follows_;  // An operation that must run earlier, or kNone.
  std::vector<bool> placed_;
  std::vector<uint32_t> sizes_ = {0};
};

}  // namespace

std::unique_ptr<Machine> MakeDrainMachine(const MachineSetup& setup) {
  return std::make_unique<DrainMachine>(setup);
}

}  // namespace qqc::internal
