#include "harness/runtime/explain/step_text.h"

#include <catch2/catch.hpp>

namespace qqc::runtime::explain {
namespace {

constexpr Address kNamedObject = kHeap.begin + 64;
constexpr Address kNamedBlock = kHeap.begin + 256;

struct TextOfHeap {
  TextOfHeap() {
    execution.object = kNamedObject;
    execution.blocks = {{kNamedObject, 32}, {kNamedBlock, 16}};
  }

  Execution execution;
  Symbolizer symbolizer;
  StepText text{execution, symbolizer};
};

TEST_CASE("thread 0 is called main") {
  CHECK(ThreadName(0) == "main");
  CHECK(ThreadName(2) == "thread 2");
}

TEST_CASE_METHOD(TextOfHeap, "an address is named by its block or its stack") {
  CHECK(text.NameAddress(kNamedObject) == "object");
  CHECK(text.NameAddress(kNamedObject + 31) == "object+31");
  CHECK(text.NameAddress(kNamedBlock) == "block 1");
  CHECK(text.NameAddress(kNamedBlock - 8) == "block 1-8");
  CHECK(text.NameAddress(kNamedBlock + 16) == "0x100100000110");
  CHECK(text.NameAddress(StackOf(0).end() - 8) == "main's stack-8");
  CHECK(text.NameAddress(StackOf(3).end() - 24) == "thread 3's stack-24");
  CHECK(text.NameAddress(kStacks.end()) == "a library's variable");
  CHECK(text.NameAddress(16) == "0x10");
}

TEST_CASE_METHOD(TextOfHeap, "a loaded value is shown as a signed number or as a pointer") {
  const auto loaded = [&](uint64_t value, uint32_t size) {
    const Event load = {kNamedObject,     value, value, 0,   size, 0, 0,
                        EventKind::kLoad, {},    false, true};
    return text.Describe(load);
  };
  CHECK(loaded(3, 4) == "load object: 3");
  CHECK(loaded(0xff, 1) == "load object: -1");
  CHECK(loaded(0xff, 2) == "load object: 255");
  CHECK(loaded(~uint64_t{1}, 8) == "load object: -2");
  CHECK(loaded(uint64_t{1} << 40, 8) == "load object: 0x10000000000");
  CHECK(loaded(kNamedBlock + 8, 8) == "load object: &block 1+8");
  CHECK(loaded(kNamedBlock | uint64_t{5} << 48, 8) == "load object: &block 1 tag 5");
}

TEST_CASE_METHOD(TextOfHeap, "each kind of event has its words") {
  using enum EventKind;
  const auto [kind, wrote, is_number, expected] =
      GENERATE(table<EventKind, bool, bool, std::string>({
          {kStore, true, true, "store object+8: 1 → 2"},
          {kStore, true, false, "store object+8"},
          {kExchange, true, true, "exchange object+8: 1 → 2"},
          {kCompareExchange, true, true, "compare_exchange object+8: 1 → 2"},
          {kCompareExchange, false, true, "compare_exchange object+8: fails, sees 1"},
          {kFetchAdd, true, true, "fetch_add object+8: 1 → 2"},
          {kFetchNand, true, true, "fetch_nand object+8: 1 → 2"},
          {kVolatileRead, false, true, "read volatile object+8: 1"},
          {kVolatileWrite, true, true, "write volatile object+8: 1 → 2"},
          {kFence, false, false, "fence"},
          {kYield, false, false, "yield"},
          {kLock, true, false, "lock object+8"},
          {kLock, false, false, "lock object+8: fails"},
          {kLockShared, false, false, "lock_shared object+8: fails"},
          {kUnlock, true, false, "unlock object+8"},
          {kWait, true, false, "wait on object+8"},
          {kNotify, true, false, "notify object+8: wakes 2"},
          {kAcquire, false, false, "acquire object+8: fails"},
          {kRelease, true, false, "release object+8"},
          {kArrive, true, false, "arrive at object+8"},
          {kOnce, true, false, "initialize once object+8"},
          {kSleep, false, false, "sleep for 2ns"},
          {kClock, false, false, "read the clock"},
          {kRead, false, false, "read object+8"},
          {kWrite, true, false, "write object+8"},
          {kAllocate, true, false, "allocate 4 bytes"},
          {kFree, true, false, "free object+8"},
          {kSpawn, false, false, "start thread 2"},
          {kJoin, false, false, "join thread 2"},
          {kStopped, false, false, "stop"},
      }));
  CHECK(text.Describe({.address = kNamedObject + 8,
                       .before = 1,
                       .after = 2,
                       .size = 4,
                       .kind = kind,
                       .wrote = wrote,
                       .is_number = is_number}) == expected);
}

}  // namespace
}  // namespace qqc::runtime::explain
