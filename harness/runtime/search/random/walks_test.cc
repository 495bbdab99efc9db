#include "harness/runtime/search/random/walks.h"

#include <catch2/catch.hpp>
#include <map>
#include <set>

#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::search::random {
namespace {

using judge::Add;
using judge::Toy;

std::unique_ptr<Strategy> MakeNamedWalk(const std::string& name, Random& random) {
  return MakeWalk(protocol::ParseStrategy(name).value(), random);
}

std::vector<std::string> WalkNames() {
  std::vector<std::string> names;
  for (const protocol::StrategyInfo& info : protocol::kStrategies) {
    if (info.share > 0) names.emplace_back(info.name);
  }
  return names;
}

// Each runs in the place of the one before, from which some walks learn.
std::vector<std::vector<ThreadId>> WalkTurns(const Toy& toy, const std::string& name, uint64_t seed,
                                             int runs) {
  Random random(seed);
  const std::unique_ptr<Strategy> walk = MakeNamedWalk(name, random);
  RunContext context;
  Execution execution;
  std::vector<std::vector<ThreadId>> turns;
  for (int run = 0; run < runs; ++run) {
    toy.Run({}, *walk, {}, context, execution);
    turns.push_back(judge::TurnsOf(execution));
  }
  return turns;
}

TEST_CASE("exactly the strategies with a share are walks") {
  Random random;
  for (const protocol::StrategyInfo& info : protocol::kStrategies) {
    CAPTURE(info.name);
    CHECK((MakeWalk(info.id, random) != nullptr) == (info.share > 0));
  }
}

TEST_CASE("walks are drawn by their shares, or evenly") {
  constexpr int kDrawsPerShare = 1000;
  Random random(1);
  Walks walks(random);
  std::map<std::string_view, int> by_share;
  std::map<Strategy*, int> evenly;
  for (const protocol::StrategyInfo& info : protocol::kStrategies) {
    for (uint32_t i = 0; i < info.share * kDrawsPerShare; ++i) ++by_share[walks.DrawByShare().name];
    for (int i = 0; info.share > 0 && i < kDrawsPerShare; ++i) ++evenly[&walks.DrawEvenly()];
  }
  for (const protocol::StrategyInfo& info : protocol::kStrategies)
    CHECK(by_share[info.name] == Approx(info.share * kDrawsPerShare).epsilon(0.15));
  CHECK(evenly.size() == WalkNames().size());
  for (const auto& [walk, draws] : evenly) CHECK(draws == Approx(kDrawsPerShare).epsilon(0.15));
}

TEST_CASE("a walk picks ready threads, seldom waiting ones, and never another") {
  const std::string name = GENERATE(from_range(WalkNames()));
  CAPTURE(name);
  constexpr std::array<ThreadId, 7> kIds = {0, 1, 2, 9, 63, 64, kMaxThreads - 1};
  Random random(2);
  const std::unique_ptr<Strategy> walk = MakeNamedWalk(name, random);
  const Execution empty;
  std::array<Action, kMaxThreads> actions;
  Decision decision;
  decision.so_far = &empty;
  std::array<int, 2> waiting_picks{};  // By whether they were costly.
  for (uint32_t round = 0; round < 4000; ++round) {
    decision.turn = round % 50;
    if (decision.turn == 0) walk->Begin(empty);
    decision.ready = ThreadSet::Only(kIds[random.Below(kIds.size())]);
    decision.waiting = decision.polling = decision.stuck = {};
    for (const ThreadId id : kIds) {
      actions[id] = {.address = 8 * random.Below(3), .kind = EventKind(random.Below(7))};
      decision.next_steps[id] = &actions[id];
      const std::array sets = {&decision.ready, &decision.waiting, &decision.stuck};
      if (!decision.ready.Has(id)) sets[random.Below(sets.size())]->Add(id);
      if (!decision.stuck.Has(id) && random.OneIn(4)) decision.polling.Add(id);
    }
    decision.switch_preempts = decision.ready.Has(decision.previous) && random.OneIn(2);
    decision.waiting_is_costly = round % 2 == 1;
    decision.previous = walk->Pick(decision);
    if (decision.waiting.Has(decision.previous)) {
      ++waiting_picks[round % 2];
    } else if (!decision.ready.Has(decision.previous)) {
      FAIL("picked thread " << decision.previous << " in round " << round);
    }
  }
  CHECK(waiting_picks[0] == Approx(2000 / 8).epsilon(0.35));
  CHECK(waiting_picks[1] < 20);
}

TEST_CASE("a walk makes every choice below the count") {
  Random random(3);
  const std::unique_ptr<Strategy> walk = MakeNamedWalk(GENERATE(from_range(WalkNames())), random);
  std::set<uint32_t> values;
  for (int i = 0; i < 100; ++i) values.insert(walk->Choose(ChoiceKind::kNumber, 3));
  CHECK(values == std::set<uint32_t>{0, 1, 2});
}

TEST_CASE("a walk repeats with its seed") {
  const std::string name = GENERATE(from_range(WalkNames()));
  const Toy toy(std::vector(3, judge::Code(3, Add(0, 1))));
  CAPTURE(name);
  CHECK(WalkTurns(toy, name, 7, 20) == WalkTurns(toy, name, 7, 20));
  CHECK(WalkTurns(toy, name, 7, 20) != WalkTurns(toy, name, 8, 20));
}

TEST_CASE("a walk reaches every interleaving of a small program") {
  const std::string name = GENERATE(from_range(WalkNames()));
  const auto count_reached = [&](const Toy& toy) {
    const auto turns = WalkTurns(toy, name, 4, 1000);
    return std::set(turns.begin(), turns.end()).size();
  };
  CAPTURE(name);
  CHECK(count_reached(Toy(std::vector(2, judge::Code(3, Add(0, 1))))) == 20);
  // PCT resumes a preempted thread only after all others have run, so it never gives 1, 2, 1, 3.
  if (name != "pct")
    CHECK(count_reached(Toy({{Add(0, 1), Add(0, 1)}, {Add(0, 1)}, {Add(0, 1)}})) == 12);
}

TEST_CASE("the uniform walk makes a late step as likely as an early one, and the plain one not") {
  const Toy toy({judge::Code(7, Add(0, 1)), {Add(0, 1)}});
  const auto times_last = [&](const std::string& name) {
    return std::ranges::count_if(WalkTurns(toy, name, 5, 800),
                                 [](const auto& turns) { return turns.back() == 2; });
  };
  CHECK(times_last("urw") == Approx(800 / 8).epsilon(0.3));
  CHECK(times_last("random") < 20);
}

}  // namespace
}  // namespace qqc::runtime::search::random
