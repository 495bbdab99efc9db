#include "harness/runtime/search/guided/fuzz_input.h"

#include <catch2/catch.hpp>

#include "harness/base/files.h"
#include "harness/runtime/core/random.h"

namespace qqc::runtime::search::guided {
namespace {

using Bytes = std::vector<uint8_t>;

Plan Decoded(const Bytes& bytes) {
  Plan plan = {
      {{Call{}}, 0, {true, true, 9, {9}}}, {Slice{}}, {Choice{}}};  // All of which must go.
  DecodeFuzzInput(bytes, plan);
  return plan;
}

Bytes Encoded(const Plan& plan, size_t room = 4096) {
  Bytes bytes(room);
  bytes.resize(EncodeFuzzInput(plan, bytes));
  return bytes;
}

Bytes VersionOneInput() {
  return {1,   1, 2, 0, 1, 0,                          // The head.
          1,   3, 4, 1, 0, 0, 0xfe, 0xff, 0xff, 0xff,  // A call,
          255, 0, 0, 0, 0, 0, 7,    0,    0,    0,     // and another.
          2,   1,                                      // A choice.
          1,   9, 0, 2};                               // Two slices.
}

TEST_CASE("an input of version 1 means what it always has") {
  const Plan plan = Decoded(VersionOneInput());
  CHECK(plan.scenario.environment == Environment{.reuse_memory = true});
  CHECK(plan.scenario.calls == std::vector<Call>{{1, 3, {260, -2}}, {kDrainLane, 0, {0, 7}}});
  CHECK(plan.choices == std::vector<Choice>{{258}});
  CHECK(plan.slices == std::vector<Slice>{{1, 9}, {0, 2}});
}

TEST_CASE("an input of another version is run as version 1") {
  Bytes bytes = VersionOneInput();
  bytes[0] = static_cast<uint8_t>(GENERATE(0, 2, 3));
  CHECK(Encoded(Decoded(bytes)) == Encoded(Decoded(VersionOneInput())));
}

TEST_CASE("version 1 ignores the flags that version 2 has added") {
  Bytes bytes = VersionOneInput();
  bytes[1] = 0xff;
  CHECK(Encoded(Decoded(bytes)) == Encoded(Decoded(VersionOneInput())));
}

TEST_CASE("a random plan survives encoding") {
  Random random(1);
  const auto any = [&] { return static_cast<int32_t>(random.Next()); };
  for (int round = 0; round < 200; ++round) {
    Plan plan;
    Environment& environment = plan.scenario.environment;
    environment = {random.OneIn(2), random.OneIn(2),
                   random.Between(0, Environment::kMostLoopTurns)};
    while (!random.OneIn(3))
      AddSources(environment.switch_points, std::array{static_cast<SourceId>(any())});
    while (!random.OneIn(6)) {
      plan.scenario.calls.push_back(
          {static_cast<Lane>(any()), static_cast<uint8_t>(any()), {any(), any()}});
    }
    while (!random.OneIn(3)) plan.choices.push_back({random.Below(1 << 16)});
    while (!random.OneIn(6))
      plan.slices.push_back({random.Below(kMaxThreads), random.Between(1, 255)});
    const Plan decoded = Decoded(Encoded(plan));
    REQUIRE(decoded.scenario == plan.scenario);
    REQUIRE(decoded.choices == plan.choices);
    REQUIRE(decoded.slices == plan.slices);
  }
}

TEST_CASE("a long slice is stored in parts") {
  CHECK(Decoded(Encoded({{}, {{2, 600}}})).slices ==
        std::vector<Slice>{{2, 255}, {2, 255}, {2, 90}});
}

TEST_CASE("what does not fit is left out") {
  const Bytes whole = Encoded(Decoded(VersionOneInput()));
  for (Bytes start = whole; !start.empty(); start.pop_back())
    CHECK(Encoded(Decoded(whole), start.size()) == start);
}

TEST_CASE("any bytes decode, and what is missing at the end is zero") {
  CHECK(Encoded(Decoded({})) == Bytes{2, 128, 0, 0, 0, 0, 0, 0, 0, 0});
  CHECK(Decoded({1, 0, 9, 0, 9, 0, 2, 1, 5}).scenario.calls == std::vector<Call>{{2, 1, {5, 0}}});
  CHECK(Decoded(Bytes(20 * kMaxCalls, 0xff)).scenario.calls.size() == kMaxCalls);
  Random random(2);
  for (int round = 0; round < 300; ++round) {
    Bytes bytes(random.Below(64));
    for (uint8_t& byte : bytes)
      byte = static_cast<uint8_t>(random.Below(random.OneIn(8) ? 256 : 2));
    const Plan plan = Decoded(bytes);
    const size_t size =
        10 * plan.scenario.calls.size() + 2 * (plan.choices.size() + plan.slices.size());
    const size_t after_head = bytes.size() - std::min<size_t>(bytes.size(), 6);
    REQUIRE(size >= after_head);
    REQUIRE(size < after_head + 10);
  }
}

TEST_CASE("the version check names the first file of another version, and counts the rest") {
  const auto scratch = base::ScratchFolder::Make(std::filesystem::temp_directory_path()).value();
  const std::filesystem::path& folder = scratch.path();
  const auto write = [&](const char* name, const std::string& bytes) {
    REQUIRE(base::ReplaceFile(folder / name, bytes).ok());
  };
  const auto check = [](const std::vector<std::filesystem::path>& paths) {
    return CheckFuzzInputVersions(paths).value_or("nothing");
  };
  write("current", "\x02\x80");
  write("older", "\x01\x01");
  write("empty", "");
  CHECK(check({folder, folder / "current", folder / "empty", folder / "absent"}) == "nothing");

  std::filesystem::create_directory(folder / "inner");
  write("inner/newer", "\x03\x01");
  const auto names_newer =
      Catch::StartsWith((folder / "inner/newer").string() +
                        ": the fuzz input has version 3, and this qqc knows only versions 1 to 2.");
  CHECK_THAT(check({folder}), names_newer);
  CHECK_THAT(check({folder}), !Catch::Contains("other input"));
  CHECK_THAT(check({folder / "absent", folder / "current", folder / "inner/newer"}), names_newer);

  write("zero", std::string(1, '\0'));
  write("zz", "\xff");
  CHECK_THAT(check({folder}), names_newer);
  CHECK_THAT(check({folder}), Catch::EndsWith("(and so with 2 other inputs)"));
  CHECK_THAT(check({folder / "zz"}), Catch::Contains("has version 255,"));
}

}  // namespace
}  // namespace qqc::runtime::search::guided
