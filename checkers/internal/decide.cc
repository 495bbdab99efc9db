#include "checkers/internal/decide.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/fast.h"

namespace qqc::internal {
namespace {

// A verdict on another condition that carries over.
struct Shortcut {
  Condition condition;
  Verdict useful;
};

std::vector<Shortcut> ShortcutsTo(Condition condition) {
  constexpr Shortcut kLinearizable = {Condition::kLinearizable, Verdict::kYes};
  if (condition == Condition::kQqc) return {kLinearizable, {Condition::kQuiescent, Verdict::kNo}};
  if (condition == Condition::kQuiescent) return {kLinearizable, {Condition::kQqc, Verdict::kYes}};
  return {};
}

SearchResult TryShortcut(const History& history, const Spec& spec, Condition condition,
                         const CheckOptions& options, const SearchSettings& settings) {
  if (condition != Condition::kQqc && (!settings.has_decrement || HasDecrement(history))) {
    CheckOptions verdict_only = options;
    verdict_only.explain = false;
    std::optional<FastResult> fast = TryFastCheck(history, spec, condition, verdict_only);
    if (fast && fast->verdict == Verdict::kYes && options.explain) {
      fast = TryFastCheck(history, spec, condition, options);
    }
    if (fast) return {.verdict = fast->verdict, .witness = std::move(fast->witness)};
  }
  return Search(history, spec, condition, options, settings);
}

}  // namespace

SearchResult Decide(const History& history, const Spec& spec, Condition condition,
                    const CheckOptions& options, const SearchSettings& settings) {
  if (condition != Condition::kQqc && condition != Condition::kQuiescent) {
    return Search(history, spec, condition, options, settings);
  }
  SearchSettings turn = settings;
  turn.most_steps = std::min<uint64_t>(2000 + 30 * history.operations.size(), settings.most_steps);
  // A linearization is the plainest witness, since it needs no added operation.
  if (options.explain && std::ranges::any_of(history.operations, &Operation::pending)) {
    SearchResult plain = TryShortcut(history, spec, Condition::kLinearizable, options, turn);
    if (plain.verdict == Verdict::kYes) return plain;
  }
  SearchResult own = Search(history, spec, condition, options, turn);
  if (own.obstacle != Obstacle::kSteps && own.obstacle != Obstacle::kUnknownCalls) return own;

  std::vector<Shortcut> shortcuts = ShortcutsTo(condition);
  while (true) {
    const uint64_t larger = std::min(turn.most_steps, settings.most_steps / 8) * 8;
    turn.most_steps = std::max(turn.most_steps, larger);
    for (auto shortcut = shortcuts.begin(); shortcut != shortcuts.end();) {
      SearchResult other = TryShortcut(history, spec, shortcut->condition, options, turn);
      if (other.verdict == shortcut->useful) {
        if (other.verdict == Verdict::kYes) return other;
        own.verdict = Verdict::kNo;
        own.obstacle = Obstacle::kNoObstacle;
        return own;
      }
      if (other.obstacle == Obstacle::kTime) own.obstacle = Obstacle::kTime;
      shortcut = other.obstacle == Obstacle::kSteps ? shortcut + 1 : shortcuts.erase(shortcut);
    }
    if (own.obstacle == Obstacle::kTime) return own;
    const bool last_turn = shortcuts.empty() || turn.most_steps >= settings.most_steps / 8;
    if (own.obstacle == Obstacle::kSteps) {
      own = Search(history, spec, condition, options, last_turn ? settings : turn);
    }
    if (last_turn || own.verdict != Verdict::kUndecided) return own;
  }
}

std::string DescribeObstacle(Obstacle obstacle, size_t placed, size_t total) {
  const char* cause = "The search was cut short";
  if (obstacle == Obstacle::kTime) cause = "The time limit was reached";
  if (obstacle == Obstacle::kMemory) cause = "The memory limit was reached";
  if (obstacle == Obstacle::kUnknownCalls) {
    cause =
        "Operations that nobody called may be added here, and not all that might help could be "
        "tried";
  }
  return absl::StrCat(cause, ". The search had put ", std::min(placed, total), " of ", total,
                      " operations in order.");
}

}  // namespace qqc::internal
