// The state of the search in repair_solver.h: a range for each variable, the changes that narrowed
// the ranges, and the room that is left.
#ifndef QQC_CHECKERS_INTERNAL_FAST_TRAIL_H_
#define QQC_CHECKERS_INTERNAL_FAST_TRAIL_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <utility>
#include <vector>

namespace qqc::internal::fast {

// The statement that one side of a variable is at most `bound`. Side 2v is the variable v, and side
// 2v + 1 is its negative, so that upper and lower bounds are handled alike.
struct Literal {
  uint32_t side;
  int32_t bound;

  static Literal AtMost(uint32_t variable, int32_t bound) { return {2 * variable, bound}; }
  static Literal Above(uint32_t variable, int32_t bound) { return ~AtMost(variable, bound); }
  Literal operator~() const { return {side ^ 1, -bound - 1}; }
  uint32_t variable() const { return side / 2; }
  bool upper() const { return side % 2 == 0; }
};

// Why a literal holds.
struct Cause {
  enum class Kind : uint8_t {
    kDecision,
    kClause,   // `index` is a clause whose other literals are false.
    kRepair,   // `index` is a repair that is made, and passes a bound on to its other step.
    kTooLate,  // The repair's step is after `index`, and its target is not.
    kNoRoom,   // Other steps fill the room at the time `index`.
  };
  Kind kind = Kind::kDecision;
  uint32_t index = 0;
};

class Trail {
 public:
  static constexpr uint32_t kFromTheStart = std::numeric_limits<uint32_t>::max();
  static constexpr int32_t kBlock = 64;

  struct Change {
    Literal literal;
    int32_t old_bound;
    uint32_t previous;  // The change before this one to the same side, or kFromTheStart.
    uint32_t level;     // The number of decisions so far.
    Cause cause;
  };

  explicit Trail(std::vector<int32_t> room)
      : room_(std::move(room)), ahead_in_block_(room_.size() / kBlock + 1) {}

  // A step takes up room from its upper bound until `most`.
  uint32_t AddVariable(int32_t least, int32_t most, bool step) {
    sides_.push_back({most});
    sides_.push_back({-least});
    dues_.push_back(step ? most : 0);
    return static_cast<uint32_t>(dues_.size() - 1);
  }

  int32_t bound(uint32_t side) const { return sides_[side].bound; }
  int32_t most(uint32_t variable) const { return bound(2 * variable); }
  int32_t least(uint32_t variable) const { return -bound(2 * variable + 1); }
  int32_t due(uint32_t step) const { return dues_[step]; }
  bool Holds(Literal literal) const { return bound(literal.side) <= literal.bound; }
  bool Fails(Literal literal) const { return Holds(~literal); }
  int32_t room(int32_t time) const { return room_[static_cast<size_t>(time)]; }

  uint32_t size() const { return static_cast<uint32_t>(changes_.size()); }
  const Change& operator[](uint32_t index) const { return changes_[index]; }
  uint32_t level() const { return static_cast<uint32_t>(level_starts_.size()); }

  // The change that made the literal hold, or kFromTheStart.
  uint32_t Origin(Literal literal) const {
    uint32_t index = sides_[literal.side].last_change;
    while (index != kFromTheStart && changes_[index].old_bound <= literal.bound) {
      index = changes_[index].previous;
    }
    return index;
  }

  // Appends a literal for each step that took up room at `time` before the change `end`.
  void ListAhead(int32_t time, uint32_t end, std::vector<Literal>& literals) const {
    for (const uint32_t step : ahead_in_block_[BlockOf(time)]) {
      const Literal ahead = Literal::AtMost(step, time);
      if (time < due(step) && Holds(ahead) && Origin(ahead) < end) literals.push_back(ahead);
    }
  }

  // The literal must neither hold nor fail. Returns false if it leaves some time overfull.
  bool Assert(Literal literal, Cause cause) {
    if (cause.kind == Cause::Kind::kDecision) level_starts_.push_back(size());
    Side& side = sides_[literal.side];
    const Change change = {literal, side.bound, side.last_change, level(), cause};
    side = {literal.bound, size()};
    changes_.push_back(change);
    if (!TakesRoom(change)) return true;
    for (size_t block = BlockOf(literal.bound), end = EndBlock(change); block < end; ++block) {
      ahead_in_block_[block].push_back(literal.variable());
    }
    return AddRoom(change, -1) >= 0;
  }

  // Undoes all but the first `level` decisions, and calls `undone` with each literal taken back.
  template <typename Undone>
  void BackTo(uint32_t level, Undone undone) {
    if (level >= this->level()) return;
    for (; size() > level_starts_[level]; changes_.pop_back()) {
      const Change& change = changes_.back();
      sides_[change.literal.side] = {change.old_bound, change.previous};
      undone(change.literal);
      if (!TakesRoom(change)) continue;
      AddRoom(change, 1);
      for (size_t block = BlockOf(change.literal.bound), end = EndBlock(change); block < end;
           ++block) {
        ahead_in_block_[block].pop_back();
      }
    }
    level_starts_.resize(level);
  }

  static size_t BlockOf(int32_t time) { return static_cast<size_t>(time) / kBlock; }
  // The first block that the times from `time` until `due` touch, or one past the last if none.
  static size_t FirstBlock(int32_t time, int32_t due) {
    return time < due ? BlockOf(time) : BlockOf(due - 1) + 1;
  }

 private:
  struct Side {
    int32_t bound;
    uint32_t last_change = kFromTheStart;
  };

  bool TakesRoom(const Change& change) const {
    return change.literal.upper() && due(change.literal.variable()) > 0;
  }

  size_t EndBlock(const Change& change) const {
    return FirstBlock(change.old_bound, due(change.literal.variable()));
  }

  // Negative if some time that the change passes is overfull afterwards.
  int32_t AddRoom(const Change& change, int32_t amount) {
    int32_t signs = 0;
    int32_t* const room = room_.data();
    const int32_t end = change.old_bound;
    for (int32_t time = change.literal.bound; time < end; ++time) signs |= room[time] += amount;
    return signs;
  }

  std::vector<Side> sides_;
  std::vector<int32_t> dues_;  // By variable. 0 for one that takes no room.
  std::vector<Change> changes_;
  std::vector<uint32_t> level_starts_;
  std::vector<int32_t> room_;
  // For each block of times, the steps that take up room at one of them.
  std::vector<std::vector<uint32_t>> ahead_in_block_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_TRAIL_H_
