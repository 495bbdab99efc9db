// A register, or one key of a map, for the search.
//
// A value is *watched* if a read returns it or a compare-and-set expects it. All other values are
// alike. Appends never build a string: the state is the range of watched strings, in sorted order,
// that begin with it, so all the orders of appends that no read confirms are one state.
//
// Among very many open calls, a wrong guess is dear. There the last copy of a value is not replaced
// while an operation still needs it. Elsewhere it may be, so that a failing search gets as far as
// the operation to blame.
#include <string>
#include <string_view>

#include "checkers/internal/machines/machine.h"
#include "checkers/internal/specs/register.h"

namespace qqc::internal {
namespace {

class RegisterMachine final : public Machine {
 public:
  explicit RegisterMachine(const MachineSetup& setup)
      : Machine(setup),
        history_(setup.history),
        spec_(setup.spec),
        most_added_(setup.most_added),
        watched_(operations_.size()),
        codes_(operations_.size()) {
    for (OperationId id = 0; id < operations_.size(); ++id) {
      const Operation& operation = operations_[id];
      appends_ |= operation.method == Method::kAppend;
      erases_ |= operation.method == Method::kErase;
      failed_swaps_ |= operation.method == Method::kCompareAndSet && Failed(operation);
      if (operation.method == Method::kCompareAndSet) {
        codes_[id].expects = watched_.Add(operation.argument);
      } else if (operation.method == Method::kRead && !SaysNothing(operation)) {
        codes_[id].expects = watched_.Add(operation.result);
      }
    }
    for (OperationId id = 0; id < operations_.size(); ++id) {
      if (Stores(operations_[id])) codes_[id].stores = watched_.Find(Stored(operations_[id]));
    }
    if (appends_) SortTexts();
    if (IsCrowded(setup) && !appends_ && !erases_) CountUses();
    while (most_added_ > 0 && watched_.Find(unwatched_) != kNone) {
      unwatched_ = Value::Int(unwatched_.number() + 1);
    }
    states_.reserve(operations_.size() + 1);
    Enter(Holding(spec_.initial, watched_.Find(spec_.initial), /*there=*/false));
  }

  // An added operation writes a watched value, writes another, or erases.
  uint32_t Choices(OperationId id) const override {
    return id == kAdded ? watched_.size() + (erases_ ? 2 : 1) : 1;
  }

  bool Apply(OperationId id, uint32_t choice, Operation* as_run) override {
    if (id != kAdded) {
      const uint32_t held = states_.back().code;
      if (!Run(operations_[id], codes_[id], as_run)) return false;
      if (uses_.empty()) return true;
      Count(id, -1);
      if (held == kNone || held == states_.back().code || !uses_[held].Starved()) return true;
      Undo(id);
      return false;
    }
    const bool watched = choice < watched_.size();
    Operation call = {.method = Method::kErase};
    if (choice <= watched_.size()) {
      call = {.method = Method::kWrite,
              .argument = watched ? watched_.values()[choice] : unwatched_};
    }
    if (as_run != nullptr) *as_run = call;
    return Run(call, {.stores = watched ? choice : kNone}, as_run);
  }

  void Undo(OperationId id) override {
    if (!uses_.empty()) Count(id, 1);
    states_.pop_back();
    fingerprint_ = Digest(states_.back());
  }

  Hints HintsFor(OperationId id) const override {
    if (id == kAdded) return {.overwrites = true};
    const Operation& operation = operations_[id];
    const bool swap = operation.method == Method::kCompareAndSet;
    return {.eager = operation.method == Method::kRead || (swap && Failed(operation)) ||
                     (swap && operation.argument == operation.argument2 && !erases_ && !appends_),
            .overwrites = operation.method == Method::kWrite,
            .needs = Needs(id) ? codes_[id].expects : kNone,
            .leaves = codes_[id].stores};
  }

  Likeness LikenessOf(OperationId id) const override {
    const Operation& operation = operations_[id];
    if (appends_ || operation.method == Method::kErase) return Machine::LikenessOf(id);
    return {operation.method, Value::Int(codes_[id].expects), Value::Int(codes_[id].stores),
            Value::Bool(Failed(operation))};
  }

  bool Hopeless() const override {
    if (appends_) return false;
    std::vector<bool> missing(watched_.size());
    for (OperationId id = 0; id < operations_.size(); ++id) {
      if (Needs(id)) missing[codes_[id].expects] = true;
    }
    for (const Codes& codes : codes_) {
      if (codes.stores != kNone) missing[codes.stores] = false;
    }
    if (states_[0].code != kNone) missing[states_[0].code] = false;
    return static_cast<size_t>(std::count(missing.begin(), missing.end(), true)) > most_added_;
  }

  // Writing the start of a watched string is no better than writing all of it just before it is
  // read, unless a compare-and-set has to fail in between.
  bool KnowsAllAdded() const override { return !appends_ || !failed_swaps_; }

 private:
  // Places in `watched_`, or kNone.
  struct Codes {
    uint32_t expects = kNone;
    uint32_t stores = kNone;
  };
  struct State {
    uint32_t code = kNone;
    uint32_t first_text = 0;
    uint32_t end_text = 0;
    uint32_t length = 0;
    bool there = false;
  };
  // Among the operations that are not placed.
  struct Uses {
    int32_t needs = 0;
    int32_t stores = 0;

    bool Starved() const { return needs > 0 && stores == 0; }
  };
  struct Text {
    std::string_view text;
    uint32_t code;
  };

  static bool Failed(const Operation& operation) {
    return !operation.pending() && operation.result == Value::Bool(false);
  }
  static bool Stores(const Operation& operation) {
    return operation.method == Method::kWrite ||
           (operation.method == Method::kCompareAndSet && !Failed(operation));
  }
  static Value Stored(const Operation& operation) {
    return operation.method == Method::kWrite ? operation.argument : operation.argument2;
  }
  bool SaysNothing(const Operation& read) const {
    return read.pending() || (spec_.nil_read_matches_any && read.result.is_nil());
  }

  static bool IsCrowded(const MachineSetup& setup) {
    constexpr uint32_t kManyOpenCalls = 16;
    if (setup.condition != Condition::kLinearizable) return false;
    const Chronology& chronology = *setup.chronology;
    uint32_t returns = 0;
    return std::ranges::any_of(chronology.by_return, [&](OperationId id) {
      return chronology.times[id].deadline - returns++ > kManyOpenCalls + chronology.pending;
    });
  }

  void CountUses() {
    uses_.resize(watched_.size());
    for (OperationId id = 0; id < operations_.size() && !uses_.empty(); ++id) Count(id, 1);
  }

  void Count(OperationId id, int32_t change) {
    if (Needs(id)) uses_[codes_[id].expects].needs += change;
    if (codes_[id].stores != kNone) uses_[codes_[id].stores].stores += change;
  }

  // Whether every witness has a moment at which the register holds what the operation expects.
  bool Needs(OperationId id) const {
    const Operation& operation = operations_[id];
    return codes_[id].expects != kNone && !operation.pending() &&
           (operation.method == Method::kRead || !Failed(operation));
  }

  void SortTexts() {
    for (uint32_t code = 0; code < watched_.size(); ++code) {
      const Value value = watched_.values()[code];
      if (value.kind() != Value::Kind::kString) continue;
      texts_.push_back({history_.strings[static_cast<size_t>(value.number())], code});
    }
    std::sort(texts_.begin(), texts_.end(),
              [](const Text& a, const Text& b) { return a.text < b.text; });
  }

  State Extended(const State& state, Value value) const {
    const std::string piece = AsText(history_, value);
    const auto order = [&](const Text& text) {
      return text.text.substr(state.length, piece.size()).compare(piece);
    };
    const auto end = texts_.begin() + state.end_text;
    const auto first = std::partition_point(texts_.begin() + state.first_text, end,
                                            [&](const Text& text) { return order(text) < 0; });
    const auto last =
        std::partition_point(first, end, [&](const Text& text) { return order(text) == 0; });
    if (first == last) return {.there = true};
    const auto length = static_cast<uint32_t>(state.length + piece.size());
    return {first->text.size() == length ? first->code : kNone,
            static_cast<uint32_t>(first - texts_.begin()),
            static_cast<uint32_t>(last - texts_.begin()), length, true};
  }

  State Holding(Value value, uint32_t code, bool there) const {
    State state;
    if (appends_) state = Extended({.end_text = static_cast<uint32_t>(texts_.size())}, value);
    state.code = code;
    state.there = there;
    return state;
  }

  Fingerprint Digest(const State& state) const {
    return Fingerprint::Of(
        uint64_t{state.code} << 32 | state.end_text,
        uint64_t{state.length} << 32 | state.first_text << 1 | (erases_ && state.there ? 1U : 0U));
  }

  void Enter(State state) {
    states_.push_back(state);
    fingerprint_ = Digest(state);
  }

  bool Run(const Operation& operation, Codes codes, Operation* as_run) {
    const State state = states_.back();
    Value result;
    switch (operation.method) {
      case Method::kRead:
        if (operation.pending() || (codes.expects != kNone && codes.expects != state.code)) {
          return false;
        }
        Enter(state);
        break;
      case Method::kCompareAndSet:
        if ((codes.expects == state.code) == Failed(operation)) return false;
        result = Value::Bool(true);
        [[fallthrough]];
      case Method::kWrite:
        Enter(Stores(operation) ? Holding(Stored(operation), codes.stores, true) : state);
        break;
      case Method::kAppend:
        Enter(Extended(state, operation.argument));
        break;
      case Method::kErase:
        result = Value::Bool(state.there);
        if (!operation.pending() && !operation.result.is_nil() && operation.result != result) {
          return false;
        }
        Enter(states_[0]);
        break;
      default:
        return false;
    }
    if (as_run != nullptr && operation.pending()) as_run->result = result;
    return true;
  }

  const History& history_;
  const Spec& spec_;
  uint32_t most_added_;
  bool appends_ = false;
  bool erases_ = false;
  bool failed_swaps_ = false;
  ValueCodes watched_;
  Value unwatched_ = Value::Int(0);
  std::vector<Codes> codes_;  // By operation.
  std::vector<Uses> uses_;    // By code, or empty if a value may always be replaced.
  std::vector<Text> texts_;
  std::vector<State> states_;
};

}  // namespace

std::unique_ptr<Machine> MakeRegisterMachine(const MachineSetup& setup) {
  return std::make_unique<RegisterMachine>(setup);
}

}  // namespace qqc::internal
