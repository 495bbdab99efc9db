#include "harness/tool/campaign/allotment.h"

#include <algorithm>
#include <catch2/catch.hpp>

namespace qqc::tool::campaign {
namespace {

// One worker takes turns until the time is up. Returns each target's seconds.
std::vector<double> SimulateTurns(size_t targets, double seconds,
                                  const std::function<Growth(size_t, double)>& growth) {
  CampaignOptions options;
  options.seconds = seconds;
  Allotment allotment(targets, options);
  std::vector<double> spent(targets);
  double elapsed = 0;
  while (const std::optional<Turn> turn = allotment.Next(elapsed, [](size_t) { return true; })) {
    for (int report = 0; report < 10; ++report) {
      spent[turn->target] += turn->seconds / 10;
      allotment.Observe(turn->target, growth(turn->target, spent[turn->target]));
    }
    elapsed += turn->seconds;
    allotment.Finish(*turn, turn->seconds, 1);
  }
  CHECK(elapsed == Approx(seconds).margin(0.05));
  return spent;
}

TEST_CASE("Time moves to targets that still find new behaviour") {
  const std::vector<double> spent = SimulateTurns(3, 8 * 3600, [](size_t target, double seconds) {
    const auto rising = static_cast<uint64_t>(100 * seconds);
    return Growth{seconds, target == 1 ? rising : 50, target == 2 ? rising : 50};
  });
  CHECK(spent[1] > 6 * spent[0]);
  CHECK(spent[2] > 6 * spent[0]);
  CHECK(spent[0] > 1200);
}

TEST_CASE("Every target gets a turn, however short the time") {
  const std::vector<double> spent =
      SimulateTurns(40, 1, [](size_t, double seconds) { return Growth{seconds, 1, 1}; });
  CHECK(std::ranges::min(spent) > 0.01);
}

TEST_CASE("Turns grow when one was too short to run anything") {
  CampaignOptions options;
  options.seconds = 10;
  Allotment allotment(20, options);
  const auto ready = [](size_t) { return true; };
  const Turn first = allotment.Next(0, ready).value();
  allotment.Finish(first, first.seconds, 0);
  CHECK(allotment.Next(first.seconds, ready).value().seconds == 2 * first.seconds);
  CHECK(allotment.Weight(first.target) == 1);
}

TEST_CASE("Runs that a turn leaves are handed out again") {
  CampaignOptions options;
  options.runs = 5000;
  Allotment allotment(1, options);
  const auto ready = [](size_t) { return true; };
  const Turn first = allotment.Next(0, ready).value();
  CHECK(first.seed == options.seed);
  CHECK_FALSE(allotment.Next(0, ready));
  allotment.Finish(first, 1, 1200);
  const Turn second = allotment.Next(1, ready).value();
  CHECK(second.runs == 3800);
  CHECK(second.seed != first.seed);
}

}  // namespace
}  // namespace qqc::tool::campaign
