#include "checkers/internal/machines/machine.h"

#include <optional>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "checkers/internal/plain_collection.h"
#include "checkers/internal/specs/set.h"

namespace qqc::internal {
namespace {

class CounterMachine final : public Machine {
 public:
  explicit CounterMachine(const MachineSetup& setup)
      : Machine(setup), added_choices_(setup.may_add_decrements ? 2 : 1) {}

  uint32_t Choices(OperationId id) const override { return id == kAdded ? added_choices_ : 1; }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) override {
    const Method added = choice == 0 ? Method::kIncrement : Method::kDecrement;
    const Method method = id == kAdded ? added : operations_[id].method;
    if (method != Method::kIncrement && method != Method::kDecrement) return false;
    const bool up = method == Method::kIncrement;
    const Value result = Value::Int(up ? count_ : count_ - 1);
    if (id != kAdded && !operations_[id].pending() && operations_[id].result != result)
      return false;
    if (as_run != nullptr) {
      as_run->method = method;
      as_run->result = result;
    }
    went_up_.push_back(up);
    Move(up ? 1 : -1);
    return true;
  }

  void Undo(OperationId) override {
    Move(went_up_.back() ? -1 : 1);
    went_up_.pop_back();
  }

  bool IsOrderFree() const override { return true; }

 private:
  void Move(int64_t step) {
    count_ += step;
    fingerprint_ = count_ == 0 ? Fingerprint() : Fingerprint::Of(static_cast<uint64_t>(count_), 0);
  }

  uint32_t added_choices_;
  int64_t count_ = 0;
  std::vector<bool> went_up_;
};

class SetMachine final : public Machine {
 public:
  explicit SetMachine(const MachineSetup& setup) : Machine(setup), codes_(operations_.size()) {
    keys_.reserve(operations_.size());
    for (const Operation& operation : operations_) keys_.push_back(codes_.Add(operation.argument));
    there_.resize(codes_.size());
  }

  uint32_t Choices(OperationId id) const override { return id == kAdded ? codes_.size() : 1; }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) override {
    const uint32_t key = id == kAdded ? choice : keys_[id];
    const bool there = there_[key];
    const Method method =
        id != kAdded ? operations_[id].method : (there ? Method::kRemove : Method::kAdd);
    if (id != kAdded && (!SetSpec::EverAccepts(operations_[id]) ||
                         SetSpec::Found(operations_[id]).value_or(there) != there)) {
      return false;
    }
    if (as_run != nullptr) {
      as_run->method = method;
      as_run->argument = codes_.values()[key];
      as_run->result = Value::Bool(there != (method == Method::kAdd));
    }
    flipped_.push_back(method == (there ? Method::kRemove : Method::kAdd) ? key : kNone);
    Flip(flipped_.back());
    return true;
  }

  void Undo(OperationId) override {
    Flip(flipped_.back());
    flipped_.pop_back();
  }

  Hints HintsFor(OperationId id) const override {
    if (id == kAdded) return {};
    const Operation& operation = operations_[id];
    return {
        .eager = operation.method == Method::kContains || operation.result == Value::Bool(false),
        .group = keys_[id]};
  }

  bool IsOrderFree() const override {
    return std::ranges::all_of(operations_, [](const Operation& operation) {
      return operation.pending() || !operation.result.is_nil();
    });
  }

 private:
  void Flip(uint32_t key) {
    if (key == kNone) return;
    there_[key].flip();
    if (there_[key]) {
      fingerprint_ += Fingerprint::Of(key, 0);
    } else {
      fingerprint_ -= Fingerprint::Of(key, 0);
    }
  }

  ValueCodes codes_;
  std::vector<uint32_t> keys_;
  std::vector<bool> there_;
  std::vector<uint32_t> flipped_;
};

class CustomMachine final : public Machine {
 public:
  explicit CustomMachine(const MachineSetup& setup)
      : Machine(setup), model_(*setup.spec.model), states_{model_.Initial()} {
    if (setup.most_added > 0) alphabet_ = CustomAlphabet(operations_, setup.spec);
    fingerprint_ = Fingerprint::Of(states_.back(), 0);
  }

  uint32_t Choices(OperationId id) const override {
    return id == kAdded ? static_cast<uint32_t>(alphabet_.size()) : 1;
  }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) override {
    const Operation& call = id == kAdded ? alphabet_[choice] : operations_[id];
    const std::optional<SequentialModel::Transition> step = model_.Apply(states_.back(), call);
    if (!step || (!call.pending() && step->result != call.result)) return false;
    if (as_run != nullptr) {
      *as_run = call;
      as_run->result = step->result;
    }
    states_.push_back(step->next);
    fingerprint_ = Fingerprint::Of(states_.back(), 0);
    return true;
  }

  void Undo(OperationId) override {
    states_.pop_back();
    fingerprint_ = Fingerprint::Of(states_.back(), 0);
  }

  bool KnowsAllAdded() const override { return !model_.AllCalls().empty(); }

 private:
  SequentialModel& model_;
  std::vector<SequentialModel::State> states_;
  std::vector<Operation> alphabet_;
};

class ProductMachine final : public Machine {
 public:
  explicit ProductMachine(const MachineSetup& setup)
      : Machine(setup), parts_(setup.history.objects.size()) {
    for (const Operation& operation : operations_) {
      std::vector<Operation>& own = parts_[operation.object].operations;
      local_ids_.push_back(static_cast<OperationId>(own.size()));
      own.push_back(operation);
    }
    for (Part& part : parts_) {
      MachineSetup own = setup;
      own.operations = part.operations;
      part.machine = MakeMachine(own);
    }
  }

  uint32_t Choices(OperationId id) const override { return PartOf(id).Choices(local_ids_[id]); }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) override {
    const Fingerprint before = Share(id);
    if (!PartOf(id).Apply(local_ids_[id], choice, as_run)) return false;
    (fingerprint_ -= before) += Share(id);
    return true;
  }

  void Undo(OperationId id) override {
    fingerprint_ -= Share(id);
    PartOf(id).Undo(local_ids_[id]);
    fingerprint_ += Share(id);
  }

  Hints HintsFor(OperationId id) const override {
    return {.eager = PartOf(id).HintsFor(local_ids_[id]).eager};
  }
  Likeness LikenessOf(OperationId id) const override { return {{}, Value::Int(id), {}, {}}; }
  bool Hopeless() const override {
    return std::ranges::any_of(parts_, [](const Part& part) { return part.machine->Hopeless(); });
  }

 private:
  struct Part {
    std::vector<Operation> operations;
    std::unique_ptr<Machine> machine;
  };

  Machine& PartOf(OperationId id) const { return *parts_[operations_[id].object].machine; }
  Fingerprint Share(OperationId id) const {
    Fingerprint own = PartOf(id).fingerprint();
    own += Fingerprint::Of(operations_[id].object, kNone);
    return Fingerprint::Of(own.low, own.high);
  }

  std::vector<Part> parts_;
  std::vector<OperationId> local_ids_;
};

}  // namespace

uint32_t ValueCodes::Find(Value value) const {
  if (values_.size() <= kFew) {
    const auto found = std::ranges::find(values_, value);
    return found == values_.end() ? kNone : static_cast<uint32_t>(found - values_.begin());
  }
  const auto found = index_.find(value);
  return found == index_.end() ? kNone : found->second;
}

uint32_t ValueCodes::Add(Value value) {
  if (const uint32_t code = Find(value); code != kNone) return code;
  values_.push_back(value);
  while (values_.size() > kFew && index_.size() < values_.size()) {
    index_.emplace(values_[index_.size()], static_cast<uint32_t>(index_.size()));
  }
  return size() - 1;
}

std::vector<Operation> CustomAlphabet(std::span<const Operation> operations, const Spec& spec) {
  const std::vector<Operation> declared = spec.model->AllCalls();
  std::vector<Operation> alphabet;
  absl::flat_hash_set<std::tuple<Method, Value, Value>> seen;
  for (const Operation& call : declared.empty() ? operations : std::span(declared)) {
    if (!seen.emplace(call.method, call.argument, call.argument2).second) continue;
    alphabet.push_back({.method = call.method,
                        .argument = call.argument,
                        .argument2 = call.argument2,
                        .object = operations.empty() ? 0 : operations[0].object});
  }
  return alphabet;
}

std::unique_ptr<Machine> MakeMachine(const MachineSetup& setup) {
  if (HasDrainOrIsEmpty(setup.operations, setup.spec.kind)) return MakeDrainMachine(setup);
  switch (setup.spec.kind) {
    case SpecKind::kCounter:
      return std::make_unique<CounterMachine>(setup);
    case SpecKind::kStack:
    case SpecKind::kQueue:
      return MakeLineMachine(setup);
    case SpecKind::kPriorityQueue:
    case SpecKind::kPool:
      return MakeBagMachine(setup);
    case SpecKind::kSet:
      return std::make_unique<SetMachine>(setup);
    case SpecKind::kRegister:
    case SpecKind::kKeyValue:
      return MakeRegisterMachine(setup);
    case SpecKind::kLock:
      return MakeLockMachine(setup);
    case SpecKind::kAccumulator:
      return MakeAccumulatorMachine(setup);
    case SpecKind::kTransactions:
      return MakeTransactionsMachine(setup);
    case SpecKind::kCustom:
      break;
  }
  return std::make_unique<CustomMachine>(setup);
}

std::unique_ptr<Machine> MakeProductMachine(const MachineSetup& setup) {
  return std::make_unique<ProductMachine>(setup);
}

}  // namespace qqc::internal
