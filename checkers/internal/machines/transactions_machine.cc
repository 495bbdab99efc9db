// A map under transactions, for the search.
//
// A *binding* is a key with a value. One that no remaining transaction reads is like any other
// such, so it is no part of the fingerprint. One that is still to be read is not overwritten unless
// something can write it again. With distinct values, most wrong orders thus fail at once.
#include <utility>

#include "checkers/internal/machines/machine.h"
#include "checkers/internal/specs/transactions.h"

namespace qqc::internal {
namespace {

class TransactionsMachine final : public Machine {
 public:
  explicit TransactionsMachine(const MachineSetup& setup)
      : Machine(setup),
        initial_(setup.spec.initial),
        may_add_(setup.most_added > 0),
        keys_(operations_.size()) {
    for (OperationId id = 0; id < operations_.size(); ++id) {
      const Footprint footprint(setup.history, setup.spec, operations_[id]);
      Codes& codes = codes_.emplace_back();
      codes.possible = footprint.possible;
      for (const auto& [key, value] : footprint.needs) {
        ++bindings_[codes.needs.emplace_back(Code(key, value))].readers;
      }
      for (const auto& [key, value] : footprint.leaves) {
        ++bindings_[codes.leaves.emplace_back(Code(key, value))].writers;
      }
      if (operations_[id].pending()) pending_.push_back(id);
    }
    for (const uint32_t code : held_) fingerprint_ += Share(code);
  }

  // An added operation is like a pending one, or writes one binding.
  uint32_t Choices(OperationId id) const override {
    return id == kAdded ? static_cast<uint32_t>(pending_.size() + bindings_.size()) : 1;
  }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) override {
    if (id == kAdded) return Add(choice, as_run);
    const Codes& codes = codes_[id];
    const auto holds = [&](uint32_t code) { return held_[bindings_[code].key] == code; };
    if (!codes.possible || !std::ranges::all_of(codes.needs, holds)) return false;
    Count(codes, -1);
    if (Store(codes.leaves)) return true;
    Undo(id);
    return false;
  }

  void Undo(OperationId id) override {
    for (; overwritten_.size() > marks_.back(); overwritten_.pop_back()) Hold(overwritten_.back());
    marks_.pop_back();
    if (id != kAdded) Count(codes_[id], 1);
  }

  Hints HintsFor(OperationId id) const override {
    return {.eager = id != kAdded && codes_[id].leaves.empty()};
  }

  bool Hopeless() const override {
    for (OperationId id = 0; id < operations_.size(); ++id) {
      if (!codes_[id].possible && !operations_[id].pending()) return true;
    }
    return std::ranges::any_of(bindings_, [&](const Binding& binding) {
      return IsLost(binding) && binding.value != initial_;
    });
  }

  // An added transaction might write any keys at once.
  bool KnowsAllAdded() const override { return keys_.size() <= 1; }

 private:
  struct Binding {
    uint32_t key;
    Value value;
    // Among the operations that have not run.
    int32_t readers = 0;
    int32_t writers = 0;
  };
  // A footprint, as places in `bindings_`.
  struct Codes {
    std::vector<uint32_t> needs;
    std::vector<uint32_t> leaves;
    bool possible = true;
  };

  uint32_t Code(Value key, Value value) {
    const auto intern = [&, index = keys_.Add(key)](Value bound) {
      const auto [entry, is_new] =
          index_.try_emplace({index, bound}, static_cast<uint32_t>(bindings_.size()));
      if (is_new) bindings_.push_back({index, bound});
      return entry->second;
    };
    if (held_.size() < keys_.size()) held_.push_back(intern(initial_));
    return intern(value);
  }

  Fingerprint Share(uint32_t code) const {
    return bindings_[code].readers > 0 ? Fingerprint::Of(code, 0) : Fingerprint();
  }
  // Whether it is still to be read, and nothing can write it.
  bool IsLost(const Binding& binding) const {
    return binding.readers > 0 && binding.writers == 0 && !may_add_;
  }

  // The bindings that `codes` needs are held.
  void Count(const Codes& codes, int32_t change) {
    for (const uint32_t code : codes.needs) {
      fingerprint_ -= Share(code);
      bindings_[code].readers += change;
      fingerprint_ += Share(code);
    }
    for (const uint32_t code : codes.leaves) bindings_[code].writers += change;
  }

  // Returns the binding that it replaces.
  uint32_t Hold(uint32_t code) {
    const uint32_t old = std::exchange(held_[bindings_[code].key], code);
    (fingerprint_ -= Share(old)) += Share(code);
    return old;
  }

  // False if that loses a binding.
  bool Store(std::span<const uint32_t> codes) {
    marks_.push_back(overwritten_.size());
    return std::ranges::all_of(codes, [&](uint32_t code) {
      const uint32_t old = overwritten_.emplace_back(Hold(code));
      return old == code || !IsLost(bindings_[old]);
    });
  }

  bool Add(uint32_t choice, Operation* as_run) {
    if (choice < pending_.size()) {
      const Operation& like = operations_[pending_[choice]];
      if (!codes_[pending_[choice]].possible) return false;
      if (as_run != nullptr) {
        *as_run = {.method = like.method, .argument = like.argument, .argument2 = like.argument2};
      }
      return Store(codes_[pending_[choice]].leaves);
    }
    const auto code = static_cast<uint32_t>(choice - pending_.size());
    const Binding& binding = bindings_[code];
    if (binding.readers == 0) return false;
    if (as_run != nullptr) {
      *as_run = TransactionsSpec::Write(keys_.values()[binding.key], binding.value);
    }
    return Store({&code, 1});
  }

  Value initial_;
  bool may_add_;
  ValueCodes keys_;
  std::vector<Binding> bindings_;
  absl::flat_hash_map<std::pair<uint32_t, Value>, uint32_t> index_;
  std::vector<Codes> codes_;  // By operation.
  std::vector<OperationId> pending_;
  std::vector<uint32_t> held_;  // By key.
  std::vector<uint32_t> overwritten_;
  std::vector<size_t> marks_;  // Where each operation's part of `overwritten_` starts.
};

}  // namespace

std::unique_ptr<Machine> MakeTransactionsMachine(const MachineSetup& setup) {
  return std::make_unique<TransactionsMachine>(setup);
}

}  // namespace qqc::internal
