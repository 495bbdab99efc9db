#include "checkers/internal/decision/decide.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/fast.h"
#include "checkers/internal/reasons.h"

namespace qqc::internal {
namespace {

// A verdict on another question that carries over.
struct Shortcut {
  Condition condition;
  Verdict useful;
  std::optional<uint32_t> horizon = std::nullopt;
};

constexpr Shortcut kByLinearizing = {Condition::kLinearizable, Verdict::kYes};

class Portfolio {
 public:
  Portfolio(const History& history, const Spec& spec, Condition condition,
            const CheckOptions& options, const SearchSettings& settings)
      : history_(history),
        spec_(spec),
        condition_(condition),
        options_(options),
        most_steps_(settings.most_steps),
        turn_(settings) {
    turn_.most_steps = std::min<uint64_t>(2000 + 30 * history.operations.size(), most_steps_);
  }

  SearchResult Run() {
    // A linearization is the plainest witness, and in a long history much the easiest to find.
    const std::vector<Operation>& all = history_.operations;
    bool lin_is_open = true;
    if (all.size() > 64 || (options_.explain && std::ranges::any_of(all, &Operation::pending))) {
      lin_is_open = Try(kByLinearizing);
    }
    if (!Settled()) SearchItself();
    if (Settled()) return std::move(best_);

    std::vector<Shortcut> shortcuts;
    if (lin_is_open) shortcuts.push_back(kByLinearizing);
    if (condition_ == Condition::kQqc) shortcuts.push_back({Condition::kQuiescent, Verdict::kNo});
    for (const uint32_t horizon : {1U, 4U, 16U}) {
      if (horizon < all.size() / 2) shortcuts.push_back({Condition::kQqc, Verdict::kYes, horizon});
    }
    if (condition_ == Condition::kQuiescent) shortcuts.push_back({Condition::kQqc, Verdict::kYes});
    while (true) {
      std::erase_if(shortcuts, [&](const Shortcut& next) { return Settled() || !Try(next); });
      if (Settled()) return std::move(best_);
      const bool last_turn = shortcuts.empty() || turn_.most_steps >= most_steps_ / 4;
      turn_.most_steps = last_turn ? most_steps_ : 4 * turn_.most_steps;
      if (best_.obstacle == Obstacle::kSteps) SearchItself();
      if (last_turn || Settled()) return std::move(best_);
    }
  }

 private:
  bool Settled() const {
    return best_.verdict != Verdict::kUndecided || best_.obstacle == Obstacle::kTime;
  }

  // Takes the result's verdict, and whichever start of a witness gets further.
  void Adopt(SearchResult result) {
    const auto reach = [&](const SearchResult& of) {
      return of.stuck ? history_.operations[*of.stuck].ret : 0;
    };
    if (result.verdict != Verdict::kYes && reach(best_) > reach(result)) {
      best_.verdict = result.verdict;
      best_.obstacle = result.obstacle;
    } else {
      best_ = std::move(result);
    }
  }

  void SearchItself() { Adopt(Search(history_, spec_, condition_, options_, turn_)); }

  // Tells whether more steps might make the shortcut useful.
  bool Try(const Shortcut& shortcut) {
    SearchResult result = Ask(shortcut);
    const bool wants_more = result.obstacle == Obstacle::kSteps;
    if (result.verdict != shortcut.useful && !IsRefutedWhereStuck(result)) {
      result.verdict = Verdict::kUndecided;
      if (result.obstacle != Obstacle::kTime) result.obstacle = best_.obstacle;
    }
    // What meets a weaker condition is no start of a witness for this one.
    if (shortcut.useful == Verdict::kNo)
      result = {.verdict = result.verdict, .obstacle = result.obstacle};
    Adopt(std::move(result));
    return wants_more;
  }

  // A stricter search gets to a late fault long before this condition's own would.
  bool IsRefutedWhereStuck(const SearchResult& stricter) const {
    if (stricter.verdict != Verdict::kNo || !stricter.stuck) return false;
    const Chronology chronology(history_.operations);
    return FindPattern(history_, spec_, condition_,
                       SuspectsAround(history_, chronology, *stricter.stuck, /*most=*/4))
        .has_value();
  }

  std::optional<SearchResult> AskFastChecker(const Shortcut& shortcut) const {
    const auto checker = fast::FastChecker::For(history_, spec_, shortcut.condition);
    if (!checker) return std::nullopt;
    const fast::Timeline timeline(history_, spec_.kind);
    fast::FastRequest request = {
        .condition = shortcut.condition, .options = options_, .most_steps = turn_.most_steps};
    request.wants_witness = shortcut.useful == Verdict::kYes && options_.explain;
    fast::Outcome outcome = (*checker)(timeline, request);
    if (!outcome) return std::nullopt;
    return SearchResult{.verdict = outcome->verdict, .witness = std::move(outcome->witness)};
  }

  SearchResult Ask(const Shortcut& shortcut) const {
    if (shortcut.condition != Condition::kQqc && (!turn_.has_decrement || HasDecrement(history_))) {
      if (std::optional<SearchResult> found = AskFastChecker(shortcut)) return *std::move(found);
    }
    SearchSettings settings = turn_;
    settings.horizon = shortcut.horizon;
    return Search(history_, spec_, shortcut.condition, options_, settings);
  }

  const History& history_;
  const Spec& spec_;
  Condition condition_;
  const CheckOptions& options_;
  uint64_t most_steps_;
  SearchSettings turn_;
  SearchResult best_ = {.obstacle = Obstacle::kSteps};
};

}  // namespace

SearchResult Decide(const History& history, const Spec& spec, Condition condition,
                    const CheckOptions& options, const SearchSettings& settings) {
  if (condition != Condition::kQqc && condition != Condition::kQuiescent) {
    return Search(history, spec, condition, options, settings);
  }
  return Portfolio(history, spec, condition, options, settings).Run();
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
