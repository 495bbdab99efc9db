#include "harness/runtime/judge/failure_namer.h"

#include <catch2/catch.hpp>
#include <cerrno>

#include "harness/runtime/judge/testing/source_line.h"
#include "harness/runtime/judge/testing/toy.h"

namespace qqc::runtime::judge {
namespace {

using CauseNames = std::vector<std::string>;

struct NamerOfToy {
  explicit NamerOfToy(std::vector<std::string> allowed_races = {})
      : namer(std::move(allowed_races), runner, symbolizer, causes) {}

  CauseNames Name(bool with_races = true) {
    const Execution execution = toy.Follow({});
    std::vector<CauseId> found;
    REQUIRE(namer.Name(execution, with_races, found));
    CauseNames names;
    for (const CauseId id : found) names.push_back(causes[id].name);
    return names;
  }
  CauseNames NameFailure(const Failure& failure) {
    toy.amend = [&](Execution& execution) { MakeFail(execution, failure); };
    return Name();
  }
  // From now on, each execution has a race between two writes from these stacks.
  void AddRace(CallStack first, CallStack second, Address address = ToyAddress(0)) {
    toy.amend = [=](Execution& execution) {
      const auto write = [&](const CallStack& stack) -> Site {
        if (!execution.options.detailed) return {stack[0]};
        execution.events.push_back({.address = address, .kind = EventKind::kWrite});
        execution.details.push_back({.stack = stack});
        return {stack[0], static_cast<EventId>(execution.events.size() - 1)};
      };
      execution.races.push_back({write(first), write(second)});
    };
  }

  Toy toy{{{Load(0)}}};
  Symbolizer symbolizer;
  Runner runner{toy, {}, "", symbolizer};
  CauseTable causes;
  FailureNamer namer;
};

TEST_CASE("a failure is named by what tells it from others of its kind") {
  const SourceLine use = ThisLine();
  const SourceLine release = ThisLine();
  NamerOfToy fixture;
  const auto name = [&](FailureKind kind, const std::string& message = "") {
    return fixture.NameFailure(
        {.kind = kind, .message = message, .site = Site{use.pc}, .freed = Site{release.pc}});
  };
  CHECK(name(FailureKind::kAssertion) == CauseNames{"assertion " + use.name});
  CHECK(name(FailureKind::kCrash) == CauseNames{"crash " + use.name});
  CHECK(name(FailureKind::kUseAfterFree) == CauseNames{"use-after-free " + release.name});
  CHECK(name(FailureKind::kDoubleFree) == CauseNames{"double-free " + release.name});
  CHECK(name(FailureKind::kDeadlock) == CauseNames{"deadlock"});
  CHECK(name(FailureKind::kInvariant, "sorted") == CauseNames{"invariant sorted"});
  CHECK(name(FailureKind::kInvariant, "balanced") == CauseNames{"invariant balanced"});
  CHECK(fixture.NameFailure({FailureKind::kCrash, "", Site{release.pc}}) ==
        CauseNames{"crash " + release.name});
}

TEST_CASE("only a new symptom takes a detailed run") {
  NamerOfToy fixture;
  const auto detailed_runs = [&] {
    return std::ranges::count_if(fixture.toy.runs, &RunOptions::detailed);
  };
  CHECK(fixture.Name().empty());
  CHECK(detailed_runs() == 0);
  for (int time = 0; time < 3; ++time)
    CHECK(fixture.NameFailure({FailureKind::kDeadlock}) == CauseNames{"deadlock"});
  CHECK(detailed_runs() == 1);
}

TEST_CASE("a race is named by its two lines, in either order") {
  const SourceLine a = ThisLine();
  const SourceLine b = ThisLine();
  const CauseNames expected = {"race " + std::min(a.name, b.name) + " " + std::max(a.name, b.name)};
  NamerOfToy fixture;
  fixture.AddRace({a.pc}, {b.pc});
  CHECK(fixture.Name() == expected);
  CHECK(fixture.Name(/*with_races=*/false).empty());
  fixture.AddRace({b.pc}, {a.pc});
  CHECK(fixture.Name() == expected);
}

TEST_CASE("a race is allowed by any line of either stack, and on errno") {
  const SourceLine access = ThisLine();
  const SourceLine allowed = ThisLine();
  const SourceLine other = ThisLine();
  NamerOfToy fixture({allowed.name});
  fixture.AddRace({access.pc, allowed.pc}, {other.pc});
  CHECK(fixture.Name().empty());
  fixture.AddRace({other.pc}, {allowed.pc});
  CHECK(fixture.Name().empty());
  fixture.AddRace({other.pc}, {other.pc}, AddressOf(&errno));
  CHECK(fixture.Name().empty());
  fixture.AddRace({access.pc}, {access.pc});
  CHECK(fixture.Name() == CauseNames{"race " + access.name + " " + access.name});
}

TEST_CASE("a race that the detailed run cannot place still counts") {
  const bool is_seen_again = GENERATE(false, true);
  NamerOfToy fixture;
  fixture.toy.amend = [&](Execution& execution) {
    if (is_seen_again || !execution.options.detailed) execution.races.emplace_back();
  };
  // A site without an event still has its instruction, here one with no line.
  CHECK(fixture.Name() ==
        CauseNames{is_seen_again ? "race an unknown line an unknown line" : "race"});
}

TEST_CASE("nothing is named if the job stops during the detailed run") {
  NamerOfToy fixture;
  fixture.toy.amend = [](Execution& execution) {
    MakeFail(execution, {FailureKind::kDeadlock});
    if (execution.options.detailed) execution.ending = Ending::kAbandoned;
  };
  std::vector<CauseId> found;
  CHECK_FALSE(fixture.namer.Name(fixture.toy.Follow({}), true, found));
  CHECK(found.empty());
}

}  // namespace
}  // namespace qqc::runtime::judge
