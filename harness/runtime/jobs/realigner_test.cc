#include "harness/runtime/jobs/realigner.h"

#include <catch2/catch.hpp>

#include "harness/runtime/judge/testing/toy.h"
#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::jobs {
namespace {

constexpr double kAmpleSeconds = 600;

Realignment RealignOn(const judge::Toy& toy, const Execution& recorded) {
  judge::Judge judge(toy, {}, /*always_watch_races=*/true);
  return Realign(
      judge, recorded.ToPlan(), recorded.history, [](const judge::Trial&) { return true; },
      kAmpleSeconds);
}

TEST_CASE("a long history is found again after the code has gained steps") {
  using judge::Load;
  const judge::Toy before = judge::LossyCounter();
  const judge::Toy after(judge::CounterTarget(), {{Load(1), Load(0), judge::Store(0, 1)}});
  const std::vector<uint8_t> calls(6, 0);
  Random random(GENERATE(range(uint64_t{0}, uint64_t{8})));
  const Execution recorded = before.RunWith(judge::ScenarioOf({calls, calls, calls, calls}),
                                            *search::random::MakeRandomWalk(random));
  REQUIRE(after.Follow(recorded.ToPlan()).history != recorded.history);
  const Realignment found = RealignOn(after, recorded);
  REQUIRE(found.plan.has_value());
  CHECK(after.Follow(*found.plan).history == recorded.history);
}

TEST_CASE("a history that the code cannot give is shown to have no schedule") {
  const Realignment found =
      RealignOn(judge::AtomicCounter(), judge::LossyCounter().Follow(judge::LostUpdate()));
  CHECK_FALSE(found.plan.has_value());
  CHECK(found.covered_all);
}

}  // namespace
}  // namespace qqc::runtime::jobs
