// A depth-first search that builds a witness from its front, on a stack of its own.
//
// The Backlog says which operations the condition lets come next, and a Machine says which of them
// the specification allows. The rest of a search depends only on which operations are placed and
// on the object's state, so each such place fails at most once. With c calls open at once, lin
// visits at most 2^c places per operation and state; a history that can run in the order of its
// returns takes linear time.
//
// A fault late in a long history would send the search back through all of it. So it never backs
// up past a quiescent point whose state is the same in every order, and when it stalls it asks
// whether one of the patterns in reasons.h settles the matter.
//
// Under lin and sc a pending call takes effect or not. Under qqc it has no deadline and needs no
// identity: it only leaves a slot, which any operation may fill. Both are *optional* moves, tried
// last. The search stays exact under these cuts, each of which skips a move only if another that
// it does try is at least as good:
//   - of operations that are alike, the first to return goes first;
//   - an eager operation that can run is the only move (under qqc only if it is due, since any
//     other would push an earlier deadline back);
//   - under lin and qc, only the due operation's group moves;
//   - an optional move must change the state, and is not overwritten at once;
//   - a place that failed fails again when more optional moves have been spent on reaching it.
#include "checkers/internal/search.h"

#include <algorithm>
#include <chrono>
#include <memory>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/internal/backlog.h"
#include "checkers/internal/chronology.h"
#include "checkers/internal/dead_ends.h"
#include "checkers/internal/machines/machine.h"
#include "checkers/internal/padding.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/work.h"

namespace qqc::internal {
namespace {

// An upper bound on what the chronology, the backlog, the machine and the path take.
constexpr size_t kSearchBytesPerOperation = 200;

class Searcher {
 public:
  Searcher(const MachineSetup& setup, const Chronology& chronology, Machine& machine,
           const CheckOptions& options, uint64_t most_steps)
      : setup_(setup),
        operations_(setup.operations),
        chronology_(chronology),
        condition_(setup.condition),
        most_added_(setup.most_added),
        options_(options),
        most_steps_(most_steps),
        machine_(machine),
        backlog_(chronology, static_cast<OperationId>(operations_.size()), condition_),
        dead_ends_(most_added_ > 0 ? DeadEnds::Spending::kCount : DeadEnds::Spending::kBits) {
    path_.reserve(operations_.size());
    order_free_ = condition_ != Condition::kSequential && machine.IsOrderFree();
    if (most_added_ == 0 && chronology.pending > 0) NumberPendingCalls();
  }

  SearchResult Run() {
    // A hopeless history gets a short run all the same, to find where the trouble starts.
    const bool hopeless = machine_.Hopeless();
    if (hopeless) most_steps_ = options_.explain ? 50 * operations_.size() : 0;
    SearchResult result;
    result.verdict = hopeless && !options_.explain ? Verdict::kNo : Explore();
    if (result.verdict == Verdict::kNo && unsure_) {
      result.verdict = Verdict::kUndecided;
      obstacle_ = Obstacle::kUnknownCalls;
    }
    if (hopeless || refuted_) result.verdict = Verdict::kNo;
    if (result.verdict == Verdict::kUndecided) result.obstacle = obstacle_;
    if (furthest_due_ != kNone) result.stuck = furthest_due_;
    result.placed = furthest_length_;
    if (options_.explain && result.obstacle != Obstacle::kSteps) result.witness = ReplayFurthest();
    return result;
  }

 private:
  enum class Stage : uint8_t { kCompleted, kPending, kAddedOperation, kExhausted };
  // A move, and with it how far the moves from its place have been tried.
  struct Move {
    OperationId id = kNone;
    uint32_t choice = 0;
    uint32_t position = 0;       // See Backlog::After.
    OperationId helper = kNone;  // Tried right after the due operation, ahead of its turn.
    Stage stage = Stage::kCompleted;
    bool only = false;  // No other operation needs trying from this place.
  };

  Verdict Explore() {
    bool arrived = true;
    while (true) {
      Move move;
      if (arrived) {
        NoteProgress();
        if (backlog_.due() == kNone) return Verdict::kYes;
        if (IsPointOfNoReturn()) floor_ = path_.size();
        if (dead_ends_.Covers(Place(), spent_)) {
          move.stage = Stage::kExhausted;
        } else {
          move = FirstMove();
          // Added operations can go round in a circle, so coming back here must count as failing.
          if (!path_.empty() && path_.back().id == kAdded) dead_ends_.Add(Place(), spent_);
        }
      } else {
        if (path_.size() == floor_) return Verdict::kNo;
        move = Retreat();
        ++move.choice;
      }
      const bool known = move.stage == Stage::kExhausted;
      arrived = Advance(move);
      if (refuted_ || obstacle_ != Obstacle::kNoObstacle) return Verdict::kUndecided;
      if (!arrived && !known) dead_ends_.Add(Place(), spent_);
    }
  }

  bool IsPointOfNoReturn() const {
    const size_t placed = path_.size();
    // No operation moves across a quiescent point, so the first `placed` are the ones placed.
    return order_free_ && placed > 0 && placed < operations_.size() &&
           chronology_.times[placed].period != chronology_.times[placed - 1].period;
  }

  Move FirstMove() {
    const Move due = {.id = backlog_.due(), .position = static_cast<uint32_t>(path_.size() + 1)};
    if (condition_ == Condition::kQqc) return due;
    constexpr int kMostLooks = 64;
    OperationId id = due.id;
    for (int looks = 0; id != kNone && looks < kMostLooks; ++looks, id = backlog_.After(id, 0)) {
      if (!machine_.HintsFor(id).eager || machine_.Choices(id) == 0) continue;
      if (!machine_.Apply(id, 0, nullptr)) continue;
      machine_.Undo(id);
      return {.id = id, .only = true};
    }
    return due;
  }

  // Makes the first move that works, from `move` on.
  bool Advance(Move move) {
    for (; move.stage != Stage::kExhausted; move = Following(move)) {
      if (move.choice == 0 && !move.only && IsRedundant(move.id)) {
        if (OutOfBudget()) return false;
        continue;
      }
      const bool optional = move.stage != Stage::kCompleted;
      const Fingerprint before = machine_.fingerprint();
      for (const uint32_t choices = machine_.Choices(move.id); move.choice < choices;
           ++move.choice) {
        if (OutOfBudget()) return false;
        if (!machine_.Apply(move.id, move.choice, nullptr)) continue;
        if (optional && machine_.fingerprint() == before) {
          machine_.Undo(move.id);
          continue;
        }
        move.only |= !optional && (condition_ != Condition::kQqc || move.id == backlog_.due()) &&
                     machine_.HintsFor(move.id).eager;
        Record(move);
        return true;
      }
    }
    return false;
  }

  Move Following(const Move& move) {
    constexpr Move kNoMove = {.stage = Stage::kExhausted};
    if (move.only || move.stage == Stage::kAddedOperation) return kNoMove;
    if (move.stage == Stage::kCompleted) {
      const OperationId due = backlog_.due();
      if (move.id == due && condition_ == Condition::kLinearizable) {
        if (const OperationId helper = Helper(); helper != kNone)
          return {.id = helper, .helper = helper};
      }
      OperationId next = backlog_.After(move.id == move.helper ? due : move.id, move.position);
      if (next != kNone && next == move.helper) next = backlog_.After(next, move.position);
      if (next != kNone) return {.id = next, .position = move.position + 1, .helper = move.helper};
    }
    if (most_added_ > 0) {
      return MayAdd(move) ? Move{.id = kAdded, .stage = Stage::kAddedOperation} : kNoMove;
    }
    const OperationId next = backlog_.PendingAfter(move.stage == Stage::kPending ? move.id : kNone);
    return next == kNone ? kNoMove : Move{.id = next, .stage = Stage::kPending};
  }

  // Of the operations that leave the state that the due one needs, the first to return that can
  // run now. Trying any other first would use up one that a later operation may need.
  OperationId Helper() {
    const uint32_t needs = machine_.HintsFor(backlog_.due()).needs;
    OperationId helper = kNone;
    if (needs == kNone) return helper;
    for (OperationId id = backlog_.due(); (id = backlog_.After(id, 0)) != kNone;) {
      if (machine_.HintsFor(id).leaves != needs) continue;
      if (helper != kNone && operations_[helper].ret < operations_[id].ret) continue;
      if (!machine_.Apply(id, 0, nullptr)) continue;
      machine_.Undo(id);
      helper = id;
    }
    return helper;
  }

  // `last` is the last completed operation that may come next.
  bool MayAdd(const Move& last) {
    if (chronology_.times[last.id].period != chronology_.open_period) return false;
    if (condition_ == Condition::kQqc && backlog_.IsTight(last.id, last.position)) return false;
    // The deadlines beyond a horizon have not been looked at yet.
    if (chronology_.horizon && !backlog_.HasSlotToSpare(last.id, last.position)) return false;
    if (!knows_all_added_) knows_all_added_ = machine_.KnowsAllAdded();
    unsure_ |= !*knows_all_added_ || spent_ == most_added_;
    return spent_ < most_added_;
  }

  bool IsRedundant(OperationId id) {
    const bool after_optional = !path_.empty() && path_.back().stage != Stage::kCompleted;
    if (id == backlog_.due() && !after_optional) return false;
    const Machine::Hints hints = machine_.HintsFor(id);
    if (after_optional && hints.overwrites) return true;
    if (id == kAdded) return false;
    if (backlog_.IsPastHorizon(id)) return true;
    if (condition_ == Condition::kSequential) {
      if (!operations_[id].pending()) return false;
    } else if (condition_ != Condition::kQqc &&
               hints.group != machine_.HintsFor(backlog_.due()).group) {
      return true;
    }
    if (earlier_twin_.empty()) FindTwins();
    const OperationId twin = earlier_twin_[id];
    return twin != kNone && !backlog_.placed(twin) && backlog_.MayComeNext(twin) &&
           !backlog_.IsPastHorizon(twin);
  }

  void FindTwins() {
    earlier_twin_.assign(operations_.size(), kNone);
    absl::flat_hash_map<Machine::Likeness, OperationId> latest;
    latest.reserve(std::min<size_t>(operations_.size(), 1024));
    const auto visit = [&](OperationId id) {
      OperationId& slot = latest.try_emplace(machine_.LikenessOf(id), kNone).first->second;
      earlier_twin_[id] = std::exchange(slot, id);
      // Only neighbours are compared, so forgetting keeps the table small and loses little.
      if (latest.size() > (1U << 16)) latest.clear();
    };
    for (const OperationId id : chronology_.by_return) {
      if (id < operations_.size()) visit(id);
    }
    latest.clear();
    for (OperationId id = 0; id < operations_.size(); ++id) {
      if (operations_[id].pending()) visit(id);
    }
  }

  // The first 64 get a bit in `spent_`. Any more count as part of the place.
  void NumberPendingCalls() {
    pending_bit_.assign(operations_.size(), 0);
    uint64_t bit = 1;
    for (OperationId id = 0; id < operations_.size(); ++id) {
      const Operation& operation = operations_[id];
      if (!operation.pending() || operation.method == Method::kRead) continue;
      pending_bit_[id] = bit;
      bit <<= 1;
    }
  }

  static Fingerprint Share(OperationId id) { return Fingerprint::Of(id, ~uint64_t{0}); }
  Fingerprint Place() const { return Fingerprint(placed_) += machine_.fingerprint(); }
  uint64_t CostOf(const Move& move) const {
    if (move.stage == Stage::kCompleted) return 0;
    return move.id == kAdded ? 1 : pending_bit_[move.id];
  }

  void Record(const Move& move) {
    path_.push_back(move);
    spent_ += CostOf(move);
    if (CostOf(move) == 0) placed_ += Share(move.id);
    if (move.id != kAdded) backlog_.Place(move.id);
  }

  Move Retreat() {
    const Move move = path_.back();
    path_.pop_back();
    // The end of the furthest path is saved only as it is given up, last move first.
    if (path_.size() < furthest_on_path_) {
      furthest_on_path_ = path_.size();
      if (options_.explain) furthest_rest_.push_back(move);
    }
    machine_.Undo(move.id);
    spent_ -= CostOf(move);
    if (CostOf(move) == 0) placed_ -= Share(move.id);
    if (move.id != kAdded) backlog_.Unplace(move.id);
    return move;
  }

  void NoteProgress() {
    const OperationId due = backlog_.due();
    if (due != kNone && furthest_due_ != kNone &&
        operations_[due].ret <= operations_[furthest_due_].ret) {
      return;
    }
    furthest_due_ = due;
    steps_at_furthest_ = steps_;
    furthest_length_ = furthest_on_path_ = path_.size();
    furthest_rest_.clear();
  }

  Witness ReplayFurthest() {
    for (auto move = path_.rbegin(); move != path_.rend(); ++move) machine_.Undo(move->id);
    path_.resize(furthest_on_path_);
    path_.insert(path_.end(), furthest_rest_.rbegin(), furthest_rest_.rend());
    Witness witness(path_.size());
    for (size_t at = 0; at < path_.size(); ++at) {
      const Move& move = path_[at];
      WitnessEntry& entry = witness[at];
      if (move.id != kAdded) entry = {move.id, operations_[move.id]};
      machine_.Apply(move.id, move.choice, &entry.operation);
      if (move.id == kAdded) {
        entry.operation.object = operations_[0].object;
      } else if (!operations_[move.id].pending()) {
        entry.operation = operations_[move.id];
      }
    }
    return witness;
  }

  // Spends about as long on patterns as the search has stalled.
  void LookForPattern() {
    const uint64_t stalled = steps_ - steps_at_furthest_;
    if (stalled < patience_ + operations_.size() / 2 || setup_.slack > 0) return;
    patience_ = 4 * stalled;
    const size_t most = std::min<uint64_t>(2 + 8 * stalled / operations_.size(),
                                           1 + 20'000'000 / operations_.size());
    refuted_ = FindPattern(setup_.history, setup_.spec, condition_,
                           SuspectsAround(setup_.history, chronology_, furthest_due_, most))
                   .has_value();
  }

  bool OutOfBudget() {
    constexpr uint64_t kStepsPerLook = 64;
    if (++steps_ % kStepsPerLook != 0) return false;
    const size_t bytes = dead_ends_.bytes() + operations_.size() * kSearchBytesPerOperation;
    // The heap cannot always reuse what a growing table leaves behind.
    if (bytes + bytes / 4 > options_.memory_limit_bytes || dead_ends_.full()) {
      obstacle_ = Obstacle::kMemory;
    }
    if (steps_ > most_steps_) obstacle_ = Obstacle::kSteps;
    if (!SpendWork(options_, kStepsPerLook)) obstacle_ = Obstacle::kTime;
    // Handing memory back takes time too: up to a second for 4 GB.
    if (options_.deadline &&
        std::chrono::steady_clock::now() + std::chrono::nanoseconds(bytes / 4) >
            *options_.deadline) {
      obstacle_ = Obstacle::kTime;
    }
    if (steps_ % (1U << 16) == 0 && options_.progress) {
      options_.progress(std::min(furthest_length_, operations_.size()), chronology_.times.size());
    }
    if (obstacle_ == Obstacle::kNoObstacle) LookForPattern();
    return refuted_ || obstacle_ != Obstacle::kNoObstacle;
  }

  const MachineSetup& setup_;
  std::span<const Operation> operations_;
  const Chronology& chronology_;
  Condition condition_;
  uint32_t most_added_;
  const CheckOptions& options_;
  uint64_t most_steps_;
  Machine& machine_;
  Backlog backlog_;
  DeadEnds dead_ends_;
  std::vector<OperationId> earlier_twin_;
  std::vector<uint64_t> pending_bit_;
  std::optional<bool> knows_all_added_;

  std::vector<Move> path_;
  Fingerprint placed_;
  uint64_t spent_ = 0;
  bool order_free_ = false;
  size_t floor_ = 0;  // The path up to here is as good as any.
  uint64_t steps_ = 0;
  uint64_t steps_at_furthest_ = 0;
  uint64_t patience_ = 1000;
  bool refuted_ = false;
  Obstacle obstacle_ = Obstacle::kNoObstacle;
  bool unsure_ = false;  // An added operation that was not tried might have helped.

  OperationId furthest_due_ = kNone;
  size_t furthest_length_ = 0;
  size_t furthest_on_path_ = 0;
  std::vector<Move> furthest_rest_;
};

}  // namespace

bool HasDecrement(const History& history) {
  return std::ranges::any_of(history.operations, [](const Operation& operation) {
    return operation.method == Method::kDecrement;
  });
}

SearchResult Search(const History& history, const Spec& spec, Condition condition,
                    const CheckOptions& options, const SearchSettings& settings) {
  if (history.operations.size() * kSearchBytesPerOperation > options.memory_limit_bytes) {
    return {.obstacle = Obstacle::kMemory};
  }
  Chronology chronology(history.operations);
  chronology.horizon = settings.horizon;
  const bool sequential = condition == Condition::kSequential;
  const bool counter = spec.kind == SpecKind::kCounter;
  MachineSetup setup = {
      .history = history,
      .spec = spec,
      .condition = condition,
      .operations = history.operations,
      .chronology = sequential ? nullptr : &chronology,
      .may_add_decrements = counter && (settings.has_decrement || HasDecrement(history)),
      .slack = settings.slack};
  const bool open = condition == Condition::kQuiescent && chronology.pending > 0;
  const bool pad = open && spec.kind != SpecKind::kCustom;
  if (pad) {
    setup.operations = setup.operations.first(chronology.before_open_period);
  } else if (open) {
    // Padding has no limit, but a search needs one. Reaching it makes a no undecided.
    setup.most_added = 16 + 4 * static_cast<uint32_t>(history.operations.size());
  } else if (condition == Condition::kQqc) {
    setup.most_added = chronology.pending;
  }
  const std::unique_ptr<Machine> machine =
      sequential && history.objects.size() > 1 ? MakeProductMachine(setup) : MakeMachine(setup);
  SearchResult result = Searcher(setup, chronology, *machine, options, settings.most_steps).Run();
  if (pad && result.verdict == Verdict::kYes) {
    PadOpenPeriod(history, spec, chronology, counter && !setup.may_add_decrements, options, result);
  }
  if (options.explain && (open || setup.most_added > 0))
    CreditPendingCalls(history, result.witness);
  return result;
}

}  // namespace qqc::internal
