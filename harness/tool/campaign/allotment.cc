#include "harness/tool/campaign/allotment.h"

#include <algorithm>
#include <cmath>

#include "harness/base/stable_hash.h"

namespace qqc::tool::campaign {
namespace {

constexpr double kLeastWeight = 0.125;
constexpr double kRoundsOfTurns = 8;
constexpr double kShortestTurnSeconds = 0.5;
// Shallow bugs in any of the targets should show in the first minutes of a long campaign.
constexpr double kLongestFirstTurnSeconds = 5;
// Each turn is a fresh process, and inputs are merged between turns. That keeps memory flat.
constexpr double kLongestTurnSeconds = 300;
constexpr uint64_t kMostRunsPerTurn = 200'000'000;
// Less than these is not worth starting another process for.
constexpr double kLeastUsefulSeconds = 0.05;
constexpr uint64_t kLeastUsefulRuns = 1000;

double LateShare(uint64_t halfway, uint64_t now) {
  return now > halfway ? static_cast<double>(now - halfway) / static_cast<double>(now) : 0;
}

}  // namespace

uint64_t DeriveSeed(uint64_t seed, uint64_t index) {
  return base::HashStep(base::HashStep(0, seed), index);
}

Allotment::Allotment(size_t targets, const CampaignOptions& options)
    : options_(options), shares_(targets) {
  for (size_t target = 0; target < targets; ++target) {
    Share& share = shares_[target];
    share.runs_left = options.runs / targets + (target < options.runs % targets ? 1 : 0);
    const uint64_t per_job =
        share.runs_left / options.jobs + (share.runs_left % options.jobs != 0 ? 1 : 0);
    share.runs_per_turn = std::clamp(per_job, kLeastUsefulRuns, kMostRunsPerTurn);
  }
}

std::optional<Turn> Allotment::Next(double elapsed, const std::function<bool(size_t)>& ready) {
  const bool timed = options_.seconds > 0;
  const double left = options_.seconds - elapsed;
  std::optional<size_t> chosen;
  std::pair<double, uint64_t> least_served;
  for (size_t target = 0; target < shares_.size(); ++target) {
    const Share& share = shares_[target];
    if (!WantsMore(target) || !ready(target)) continue;
    if (timed && left <= (share.turns == 0 ? 0 : kLeastUsefulSeconds)) continue;
    const std::pair served(options_.runs > 0 ? 0 : share.seconds / Weight(target), share.turns);
    if (!chosen || served < least_served) {
      chosen = target;
      least_served = served;
    }
  }
  if (!chosen) return std::nullopt;

  Share& share = shares_[*chosen];
  const Turn turn{
      .target = *chosen,
      .seconds = timed ? TurnSeconds(left) : 0,
      .runs = std::min(share.runs_left, share.runs_per_turn),
      .seed = share.turns == 0 ? options_.seed : DeriveSeed(options_.seed, share.turns)};
  ++share.turns;
  share.seconds += turn.seconds;
  share.runs_left -= turn.runs;
  return turn;
}

double Allotment::TurnSeconds(double left) const {
  const auto rivals = static_cast<double>(std::ranges::count(shares_, false, &Share::retired));
  const auto jobs = static_cast<double>(options_.jobs);
  double seconds = kLongestTurnSeconds;
  if (rivals > 1) {
    const double rounds = options_.runs > 0 ? 1 : kRoundsOfTurns;
    seconds = std::clamp(options_.seconds * std::min(1.0, jobs / rivals) / rounds,
                         kShortestTurnSeconds, kLongestTurnSeconds);
  }
  // Leave each target room for a first turn, and for starting it.
  const double batches = std::ceil(static_cast<double>(AwaitingFirstTurn()) / jobs);
  if (batches > 1) {
    if (options_.runs == 0) seconds = std::min(seconds, kLongestFirstTurnSeconds);
    return std::min(left, std::max(least_turn_seconds_, std::min(seconds, left / (batches + 1))));
  }
  seconds = std::max(seconds, least_turn_seconds_);
  return left < seconds + kShortestTurnSeconds / 2 ? left : seconds;
}

void Allotment::Finish(const Turn& turn, double seconds, uint64_t runs) {
  Share& share = shares_[turn.target];
  share.seconds += seconds - turn.seconds;
  share.runs_left += turn.runs - std::min(runs, turn.runs);
  share.has_run |= runs > 0;
  // On a busy machine, a short turn can be over before its worker has started up.
  if (runs == 0) {
    least_turn_seconds_ =
        std::max(least_turn_seconds_, std::min(2 * turn.seconds, kLongestFirstTurnSeconds));
  }
}

void Allotment::Observe(size_t target, Growth growth) {
  constexpr double kCurveSpacing = 1.1;
  Share& share = shares_[target];
  growth.histories = std::max(growth.histories, share.latest.histories);
  growth.features = std::max(growth.features, share.latest.features);
  share.latest = growth;
  if (share.curve.empty() ||
      growth.worker_seconds > share.curve.back().worker_seconds * kCurveSpacing) {
    share.curve.push_back(growth);
  }
}

bool Allotment::WantsMore(size_t target) const {
  return !shares_[target].retired && (options_.runs == 0 || shares_[target].runs_left > 0);
}

size_t Allotment::AwaitingFirstTurn() const {
  size_t count = 0;
  for (size_t target = 0; target < shares_.size(); ++target) {
    if (shares_[target].turns == 0 && WantsMore(target)) ++count;
  }
  return count;
}

double Allotment::Weight(size_t target) const {
  const Share& share = shares_[target];
  if (!share.has_run) return 1;
  const auto later = std::ranges::upper_bound(share.curve, share.latest.worker_seconds / 2, {},
                                              &Growth::worker_seconds);
  const Growth halfway = later == share.curve.begin() ? Growth() : *std::prev(later);
  const double late = std::max(LateShare(halfway.histories, share.latest.histories),
                               LateShare(halfway.features, share.latest.features));
  return std::clamp(2 * late, kLeastWeight, 1.0);
}

}  // namespace qqc::tool::campaign
