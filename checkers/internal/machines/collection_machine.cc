// Stacks, queues, priority queues and pools, for the search.
//
// Values that no completed operation sees are alike, except in a priority queue. A value is not
// put behind another in a stack or a queue if the times of their removals forbid it. An added
// operation removes, or adds a value that the history mentions: any other value would serve only
// to take up room, which a mentioned one does as well.
#include <map>
#include <optional>

#include "checkers/internal/machines/machine.h"
#include "checkers/internal/machines/queue_exits.h"
#include "checkers/internal/specs/collection.h"

namespace qqc::internal {
namespace {

class CollectionMachine : public Machine {
 public:
  explicit CollectionMachine(const MachineSetup& setup)
      : Machine(setup),
        capacity_(setup.spec.capacity),
        slack_(setup.slack),
        most_added_(setup.most_added),
        all_values_matter_(setup.spec.kind == SpecKind::kPriorityQueue),
        codes_(operations_.size()) {
    if (all_values_matter_) NumberByPriority(setup.history);
    code_of_.reserve(operations_.size());
    for (const Operation& operation : operations_) {
      const Value value = ValueOf(operation);
      code_of_.push_back(value.is_nil() && operation.method != Method::kAdd ? kNone
                                                                            : codes_.Add(value));
    }
    GatherFacts(setup);
    log_.reserve(operations_.size());
  }

  uint32_t Choices(OperationId id) const final {
    if (id == kAdded) return RemovalChoices(kNone) + codes_.size();
    const Operation& operation = operations_[id];
    if (operation.method != Method::kRemove) return 1;
    return code_of_[id] == kNone && !operation.pending() ? 1 : RemovalChoices(code_of_[id]);
  }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) final {
    if (id == kAdded) {
      const uint32_t removals = RemovalChoices(kNone);
      if (choice < removals) return Remove(kNone, choice, as_run);
      return CouldHelp(choice - removals) && Add(choice - removals, {}, as_run);
    }
    const Operation& operation = operations_[id];
    const uint32_t code = code_of_[id];
    bool allowed = false;
    if (IsRefusedAdd(operation)) {
      allowed = !capacity_ || size_ >= *capacity_;
    } else if (operation.method == Method::kAdd) {
      return (!operation.pending() || CouldHelp(code)) && Add(code, facts_[code].removal, as_run);
    } else if (operation.method == Method::kRemove && (code != kNone || operation.pending())) {
      return Remove(code, choice, as_run);
    } else if (operation.method == Method::kRemove || operation.method == Method::kPeek) {
      allowed = !operation.pending() && (code == kNone ? size_ <= slack_ : Shows(code));
    }
    if (allowed) log_.push_back({});
    return allowed;
  }

  void Undo(OperationId) final {
    const Change change = log_.back();
    log_.pop_back();
    if (change.code == kNone) return;
    if (change.choice == kNone) {
      TakeBackLast(change.code);
      if (exits_) exits_->UndoEnter(change.code);
      --size_;
    } else {
      PutBack(change);
      ++size_;
    }
  }

  Hints HintsFor(OperationId id) const final {
    if (id == kAdded) return {};
    const Operation& operation = operations_[id];
    if (operation.method == Method::kAdd) return {.eager = IsRefusedAdd(operation)};
    if (operation.method == Method::kPeek || code_of_[id] == kNone) return {.eager = true};
    // The only copy of a value is in nobody's way once it is gone, unless someone must see it.
    const Facts& facts = facts_[code_of_[id]];
    return {.eager = facts.adds == 1 && !facts.peeked && !capacity_ && most_added_ == 0};
  }

  Likeness LikenessOf(OperationId id) const final {
    const Operation& operation = operations_[id];
    if (IsRefusedAdd(operation)) return {Method::kAdd, {}, {}, Value::Bool(false)};
    return {
        operation.method, Value::Int(code_of_[id] == kNone ? -1 : Visible(code_of_[id])), {}, {}};
  }

  bool Hopeless() const final {
    size_t missing = 0;
    for (const Facts& facts : facts_) {
      const uint32_t needed = std::max<uint32_t>(facts.removals, facts.peeked ? 1 : 0);
      missing += needed - std::min(needed, facts.adds);
    }
    return missing > most_added_;
  }

 protected:
  // An addition has no choice, and an operation that changes nothing has no code.
  struct Change {
    uint32_t code = kNone;
    uint32_t choice = kNone;
    uint32_t bound = 0;
  };

  // `wanted` is kNone if any value will do.
  virtual uint32_t RemovalChoices(uint32_t wanted) const = 0;
  virtual std::optional<Change> Take(uint32_t wanted, uint32_t choice) = 0;
  virtual void PutBack(const Change& taken) = 0;
  virtual bool Put(uint32_t code, Window removal) = 0;
  virtual void TakeBackLast(uint32_t code) = 0;
  virtual bool Shows(uint32_t code) const = 0;

  // Equal for values that the history cannot tell apart.
  int64_t Visible(uint32_t code) const { return all_values_matter_ || Seen(code) ? code + 1 : 0; }
  uint32_t size() const { return size_; }
  uint32_t slack() const { return slack_; }

 private:
  struct Facts {
    uint32_t adds = 0;
    uint32_t removals = 0;
    bool peeked = false;
    Window removal = {kNone, 0};  // When a copy that the history adds can leave.
  };

  static Value ValueOf(const Operation& operation) {
    if (operation.method == Method::kAdd) return operation.argument;
    return operation.pending() ? Value::Nil() : operation.result;
  }

  void NumberByPriority(const History& history) {
    std::vector<Value> values;
    for (const Operation& operation : operations_) {
      if (operation.method == Method::kAdd || !ValueOf(operation).is_nil()) {
        values.push_back(ValueOf(operation));
      }
    }
    std::sort(values.begin(), values.end(), PriorityOrder{&history});
    for (const Value value : values) codes_.Add(value);
  }

  void GatherFacts(const MachineSetup& setup) {
    facts_.resize(codes_.size());
    uint32_t added_from = kNone;
    if (most_added_ > 0) {
      const Chronology& chronology = *setup.chronology;
      added_from = chronology.WindowOf(chronology.before_open_period, setup.condition).earliest;
    }
    uint32_t unknown_removals_from = added_from;
    for (OperationId id = 0; id < operations_.size(); ++id) {
      const Operation& operation = operations_[id];
      const Window window =
          setup.chronology != nullptr ? setup.chronology->WindowOf(id, setup.condition) : Window();
      if (code_of_[id] == kNone) {
        if (operation.method == Method::kRemove && operation.pending()) {
          unknown_removals_from = std::min(unknown_removals_from, window.earliest);
        }
        continue;
      }
      Facts& facts = facts_[code_of_[id]];
      if (operation.method == Method::kAdd) {
        facts.adds += IsRefusedAdd(operation) ? 0U : 1U;
      } else if (operation.method == Method::kRemove) {
        ++facts.removals;
        facts.removal = {std::min(facts.removal.earliest, window.earliest),
                         std::max(facts.removal.latest, window.latest)};
      } else {
        facts.peeked = true;
      }
    }
    for (Facts& facts : facts_) {
      if (slack_ > 0) {
        facts.removal = {};
      } else if (facts.removals < facts.adds || facts.removal.latest >= added_from) {
        facts.removal = {std::min(facts.removal.earliest, unknown_removals_from), kNone};
      }
    }
    if (setup.spec.kind == SpecKind::kQueue && setup.chronology != nullptr && slack_ == 0 &&
        std::ranges::any_of(facts_, [](const Facts& facts) { return facts.adds > 1; })) {
      ListExits(setup, unknown_removals_from);
    }
  }

  void ListExits(const MachineSetup& setup, uint32_t unknown_removals_from) {
    exits_.emplace(codes_.size());
    for (OperationId id = 0; id < operations_.size(); ++id) {
      if (operations_[id].method != Method::kRemove || code_of_[id] == kNone) continue;
      exits_->NoteRemoval(code_of_[id], setup.chronology->WindowOf(id, setup.condition));
    }
    exits_->Finish(unknown_removals_from);
  }

  bool Seen(uint32_t code) const { return facts_[code].removals > 0 || facts_[code].peeked; }
  bool CouldHelp(uint32_t code) const { return capacity_ || Seen(code); }

  bool Add(uint32_t code, Window removal, Operation* as_run) {
    if (exits_) removal = exits_->OfNextCopy(code);
    if ((capacity_ && size_ >= *capacity_) || !Put(code, removal)) return false;
    if (exits_) exits_->Enter(code);
    ++size_;
    log_.push_back({.code = code});
    if (as_run != nullptr && as_run->pending()) {
      as_run->method = Method::kAdd;
      as_run->argument = codes_.values()[code];
      as_run->result = capacity_ ? Value::Bool(true) : Value::Nil();
    }
    return true;
  }

  bool Remove(uint32_t wanted, uint32_t choice, Operation* as_run) {
    const std::optional<Change> taken = Take(wanted, choice);
    if (!taken) return false;
    --size_;
    log_.push_back(*taken);
    if (as_run != nullptr) {
      as_run->method = Method::kRemove;
      as_run->result = codes_.values()[taken->code];
    }
    return true;
  }

  std::optional<uint32_t> capacity_;
  uint32_t slack_;
  uint32_t most_added_;
  bool all_values_matter_;
  ValueCodes codes_;
  std::vector<uint32_t> code_of_;    // By operation; kNone for an empty or unknown result.
  std::vector<Facts> facts_;         // By code.
  std::optional<QueueExits> exits_;  // Only for a queue with repeated values.
  uint32_t size_ = 0;
  std::vector<Change> log_;
};

// A stack or a queue. A removal's choice is how many values it skips.
class LineMachine final : public CollectionMachine {
 public:
  explicit LineMachine(const MachineSetup& setup)
      : CollectionMachine(setup), stack_(setup.spec.kind == SpecKind::kStack) {
    cells_.reserve(operations_.size());
  }

 private:
  struct Cell {
    uint32_t code;
    // Over this cell and those before it. Stack: the least of the latest removal times. Queue:
    // the greatest of the earliest ones.
    uint32_t bound;
  };

  uint32_t RemovalChoices(uint32_t) const override {
    return size() <= slack() ? size() : slack() + 1;
  }

  std::optional<Change> Take(uint32_t wanted, uint32_t skipped) override {
    const Cell cell = cells_[At(skipped)];
    if (wanted != kNone && cell.code != wanted) return std::nullopt;
    for (uint32_t i = skipped; i > 0; --i) Replace(At(i), cells_[At(i - 1)]);
    fingerprint_ -= Share(At(0));
    if (stack_) {
      cells_.pop_back();
    } else {
      ++front_;
    }
    return Change{cell.code, skipped, cell.bound};
  }

  void PutBack(const Change& taken) override {
    const Cell cell = {taken.code, taken.bound};
    if (stack_) {
      cells_.push_back(cell);
    } else {
      cells_[--front_] = cell;
    }
    fingerprint_ += Share(At(0));
    if (taken.choice == 0) return;
    for (uint32_t i = 0; i < taken.choice; ++i) Replace(At(i), cells_[At(i + 1)]);
    Replace(At(taken.choice), cell);
  }

  bool Put(uint32_t code, Window removal) override {
    const uint32_t bound = size() > 0 ? cells_.back().bound : (stack_ ? kNone : 0);
    if (stack_ ? bound < removal.earliest : removal.latest < bound) return false;
    cells_.push_back(
        {code, stack_ ? std::min(bound, removal.latest) : std::max(bound, removal.earliest)});
    fingerprint_ += Share(cells_.size() - 1);
    return true;
  }

  void TakeBackLast(uint32_t) override {
    fingerprint_ -= Share(cells_.size() - 1);
    cells_.pop_back();
  }

  bool Shows(uint32_t code) const override {
    for (uint32_t skipped = 0; skipped < RemovalChoices(code); ++skipped) {
      if (cells_[At(skipped)].code == code) return true;
    }
    return false;
  }

  size_t At(uint32_t skipped) const {
    return stack_ ? cells_.size() - 1 - skipped : front_ + skipped;
  }
  Fingerprint Share(size_t at) const {
    return Fingerprint::Of(at, static_cast<uint64_t>(Visible(cells_[at].code)));
  }
  void Replace(size_t at, Cell cell) {
    fingerprint_ -= Share(at);
    cells_[at] = cell;
    fingerprint_ += Share(at);
  }

  bool stack_;
  std::vector<Cell> cells_;
  size_t front_ = 0;
};

// A priority queue, whose codes are in priority order, or a pool. If any value will do, a
// removal's choice is a rank among the distinct values held.
class BagMachine final : public CollectionMachine {
 public:
  explicit BagMachine(const MachineSetup& setup)
      : CollectionMachine(setup), pool_(setup.spec.kind == SpecKind::kPool) {}

  bool IsOrderFree() const override { return true; }

 private:
  uint32_t RemovalChoices(uint32_t wanted) const override {
    if (wanted != kNone) return 1;
    const auto distinct = static_cast<uint32_t>(copies_.size());
    return pool_ || distinct <= slack() ? distinct : slack() + 1;
  }

  std::optional<Change> Take(uint32_t wanted, uint32_t rank) override {
    const uint32_t code = wanted != kNone ? wanted : std::next(copies_.begin(), rank)->first;
    if (!Shows(code)) return std::nullopt;
    TakeBackLast(code);
    return Change{code, rank};
  }

  void PutBack(const Change& taken) override { Put(taken.code, {}); }

  bool Put(uint32_t code, Window) override {
    ++copies_[code];
    fingerprint_ += Fingerprint::Of(static_cast<uint64_t>(Visible(code)), 0);
    return true;
  }

  void TakeBackLast(uint32_t code) override {
    if (--copies_[code] == 0) copies_.erase(code);
    fingerprint_ -= Fingerprint::Of(static_cast<uint64_t>(Visible(code)), 0);
  }

  bool Shows(uint32_t code) const override {
    if (!copies_.contains(code)) return false;
    if (pool_ || size() <= slack()) return true;
    size_t skipped = 0;
    for (auto held = copies_.begin(); held->first != code && skipped <= slack(); ++held) {
      skipped += held->second;
    }
    return skipped <= slack();
  }

  bool pool_;
  std::map<uint32_t, uint32_t> copies_;
};

}  // namespace

std::unique_ptr<Machine> MakeLineMachine(const MachineSetup& setup) {
  return std::make_unique<LineMachine>(setup);
}

std::unique_ptr<Machine> MakeBagMachine(const MachineSetup& setup) {
  return std::make_unique<BagMachine>(setup);
}

}  // namespace qqc::internal
