#include "harness/runtime/threads/round_watch.h"

#include <catch2/catch.hpp>
#include <map>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::threads {
namespace {

using enum protocol::KeptRegisters;

// A thread in a loop, just after the first of its rounds.
struct WatchedLoop {
  WatchedLoop() { End(); }

  RoundWatch::Round End(protocol::KeptRegisters kept = kAll) {
    const RoundWatch::Round round = watch.EndRound(token, kept);
    token = round.token;
    return round;
  }
  void Step(EventKind kind, uint64_t before, uint64_t after) {
    watch.NoteStep({.address = 8, .kind = kind}, Footprint::Bit(8), before, after, before != after);
  }
  void Write(size_t offset, size_t size, uint8_t byte) {
    if (watch.is_on()) watch.NoteWrite({AddressOf(&bytes[offset]), size}, true);
    std::fill_n(&bytes[offset], size, byte);
  }

  RoundWatch watch;
  RoundWatch::Token token = 0;
  std::array<uint8_t, 16> bytes{};
};

TEST_CASE("only a whole round is proved") {
  WatchedLoop loop;
  loop.Step(EventKind::kLoad, 1, 1);
  SECTION("the loop was left") { loop.token = 0; }
  SECTION("the watch was stopped") { loop.watch.Stop(); }
  CHECK_FALSE(loop.End().is_idle);
  loop.Step(EventKind::kLoad, 1, 1);
  const RoundWatch::Round round = loop.End();
  CHECK((round.is_idle && round.is_removable && round.repeats && round.pauses_alike));
  CHECK(round.steps == 1);
}

TEST_CASE("a round whose count is used later is idle, and still not removable") {
  WatchedLoop loop;
  const RoundWatch::Round counted = loop.End(kSteering);
  CHECK((counted.is_idle && !counted.is_removable));
  const RoundWatch::Round backed_off = loop.End(kUsedLater);
  CHECK((backed_off.is_removable && !backed_off.pauses_alike));
}

TEST_CASE("a change that is put back counts only if another thread could see it") {
  const bool is_seen = GENERATE(false, true);
  WatchedLoop loop;
  loop.Step(EventKind::kLock, 0, 1);
  loop.watch.NoteStepOfOther(Footprint::Bit(is_seen ? 8 : 16));
  loop.Step(EventKind::kUnlock, 1, 0);
  loop.watch.NoteStepOfOther(Footprint::Bit(8));
  CHECK(loop.End().is_removable == !is_seen);
  loop.Step(EventKind::kFetchAdd, 0, 1);
  CHECK_FALSE(loop.End().is_removable);
}

TEST_CASE("a loop that reads the clock may end by itself") {
  WatchedLoop loop;
  loop.Step(EventKind::kClock, 0, 5);
  const RoundWatch::Round round = loop.End();
  CHECK((round.is_removable && !round.repeats));
}

TEST_CASE("a block counts unless the round both makes and frees it") {
  const bool frees = GENERATE(false, true);
  WatchedLoop loop;
  loop.watch.NoteAllocation({AddressOf(loop.bytes.data()), 8});
  loop.Write(0, 4, 7);
  if (frees) loop.watch.NoteFree(AddressOf(loop.bytes.data()));
  CHECK(loop.End().is_idle == frees);
}

TEST_CASE("an inner loop's progress is no progress of the loop around it") {
  WatchedLoop loop;
  loop.watch.NoteBirth({AddressOf(loop.bytes.data()), 4});
  RoundWatch::Token inner = 0;
  for (uint8_t i = 1; i < 5; ++i) {
    loop.Write(0, 4, i);
    const RoundWatch::Round round = loop.watch.EndRound(inner, kAll);
    CHECK_FALSE(round.is_idle);
    inner = round.token;
  }
  CHECK(loop.End().is_idle);
}

TEST_CASE("no round that has changed memory is idle") {
  Random random(1);
  WatchedLoop loop;
  std::map<bool, int> rounds;
  for (int i = 0; i < 5000; ++i) {
    const std::array<uint8_t, 16> before = loop.bytes;
    const bool is_aligned = random.OneIn(2);
    while (!random.OneIn(3)) {
      const size_t offset = is_aligned ? 4 * random.Below(2) : random.Below(8);
      loop.Write(offset, is_aligned ? 4 : random.Between(1, 8),
                 static_cast<uint8_t>(random.Below(2)));
    }
    const bool is_idle = loop.End().is_idle;
    // Writes that overlap in part may hide that all was put back.
    REQUIRE((is_idle == (before == loop.bytes) || (!is_idle && !is_aligned)));
    ++rounds[is_idle];
  }
  CHECK(std::min(rounds[false], rounds[true]) > 1000);
}

TEST_CASE("a thread idles while it stays in one loop") {
  WatchedLoop loop;
  for (int i = 0; i < 100; ++i) loop.Step(EventKind::kLoad, 1, 1), loop.End();
  CHECK(loop.watch.Idles(100));
  CHECK_FALSE(loop.watch.Idles(1000));
  for (int i = 0; i < 101; ++i) loop.Step(EventKind::kLoad, 1, 1);
  CHECK_FALSE(loop.watch.Idles(200));
}

}  // namespace

}  // namespace qqc::runtime::threads
