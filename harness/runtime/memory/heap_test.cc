#include "harness/runtime/memory/heap.h"

#include <catch2/catch.hpp>
#include <cstring>
#include <map>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::memory {
namespace {

struct HeapFixture {
  HeapFixture() { heap.Reset(false); }
  // 0 if there is no room.
  Address Allocate(size_t size, size_t alignment = 16) {
    const Heap::Block* const block = heap.Allocate(size, alignment, reused);
    return block == nullptr ? 0 : block->begin;
  }
  static void Free(Address address) { heap.Free(*heap.Find(address), {7}); }
  static Address LeakFrom(const Address& root) {
    const Heap::Block* const leak = heap.FindLeak({{{AddressOf(&root), sizeof root}}});
    return leak == nullptr ? 0 : leak->begin;
  }

  static inline Heap heap;  // Its addresses are fixed, so a process has only one.
  bool reused = false;
};

// Stored schedules depend on them.
TEST_CASE_METHOD(HeapFixture, "every execution gets the same addresses") {
  for (int execution = 0; execution < 2; ++execution) {
    heap.Reset(true);
    CHECK(heap.Find(kHeap.begin) == nullptr);
    CHECK(Allocate(0) == kHeap.begin);
    CHECK(Allocate(16) == kHeap.begin + 16);
    CHECK(Allocate(17) == kHeap.begin + 48);
    CHECK(Allocate(1, 256) == kHeap.begin + 256);
    Free(kHeap.begin + 16);
  }
}

TEST_CASE_METHOD(HeapFixture, "a block holds its own bytes while it lives") {
  Allocate(1);
  const Address begin = Allocate(32, 64);
  const Heap::Block& block = *heap.Find(begin);
  CHECK(block.Holds(begin, 32));
  CHECK(block.Holds(begin + 31, 1));
  CHECK_FALSE(block.Holds(begin + 31, 2));
  CHECK_FALSE(block.Holds(begin, 33));
  CHECK_FALSE(block.Holds(begin - 1, 1));
  CHECK(heap.Find(begin - 1) == &block);
  CHECK(heap.Find(begin + 32) == &block);
  CHECK(heap.Find(begin + 48) == nullptr);
  CHECK(heap.Find(kHeap.begin - 1) == nullptr);
  Free(begin);
  CHECK_FALSE(block.Holds(begin, 1));
  CHECK(block.freed == Site{7});
}

TEST_CASE_METHOD(HeapFixture, "a freed block comes back at once, or never") {
  const bool reuse = GENERATE(true, false);
  heap.Reset(reuse);
  const Address first = Allocate(8);
  *PointerTo<int>(first) = 5;
  Free(first);
  CHECK(Allocate(100) != first);
  CHECK_FALSE(heap.could_have_reused());
  const Address second = Allocate(12);
  CHECK(reused == reuse);
  CHECK((second == first) == reuse);
  CHECK(*PointerTo<int>(second) == (reuse ? 5 : 0));
  CHECK(heap.could_have_reused() == !reuse);
}

TEST_CASE_METHOD(HeapFixture, "blocks are aligned and apart, and the last that fits is reused") {
  Random random(1);
  const auto granules = [](size_t size) { return (size + 15) / 16; };
  const auto is_filled = [](Address begin, size_t size, char byte) {
    return std::string_view(PointerTo<char>(begin), size) == std::string(size, byte);
  };
  for (int round = 0; round < 40; ++round) {
    const bool reuse = round % 2 == 0;
    heap.Reset(reuse);
    std::map<Address, size_t> live;
    std::vector<AddressRange> freed;  // The latest first.
    Address end = 0;
    for (int edit = 0; edit < 150; ++edit) {
      REQUIRE(heap.has_live_blocks() == !live.empty());
      if (!live.empty() && random.Below(5) < 2) {
        const auto [begin, size] = *std::next(live.begin(), random.Below(live.size()));
        REQUIRE(is_filled(begin, size, 1));
        REQUIRE(heap.Find(begin + size)->begin == begin);
        Free(begin);
        live.erase(begin);
        freed.insert(freed.begin(), {begin, size});
        continue;
      }
      const size_t size = random.OneIn(4) ? 1000 * random.Between(1, 3) : random.Below(70);
      const size_t alignment = random.OneIn(4) ? 64 : 16;
      const auto fit = std::ranges::find_if(freed, [&](AddressRange block) {
        return reuse && granules(block.size) == granules(size) && block.begin % alignment == 0;
      });
      const Address begin = Allocate(size, alignment);
      REQUIRE(reused == (fit != freed.end()));
      if (reused) {
        REQUIRE(begin == fit->begin);
        freed.erase(fit);
      } else {
        REQUIRE(begin > std::exchange(end, begin + size));
        REQUIRE(begin % alignment == 0);
        REQUIRE(is_filled(begin, size, 0));
      }
      std::memset(PointerTo(begin), 1, size);
      live[begin] = size;
    }
  }
}

TEST_CASE_METHOD(HeapFixture, "a request that is too large fails") {
  CHECK(Allocate(SIZE_MAX) == 0);
  CHECK(Allocate(kHeap.size) == 0);
  CHECK(Allocate(1, 2 * kHeap.size) == 0);
  heap.Reset(false);
  CHECK(Allocate(1) == kHeap.begin);
  CHECK(Allocate(1, size_t{1} << 31) == 0);
}

TEST_CASE_METHOD(HeapFixture, "a leak is a live block that no root leads to") {
  const Address head = Allocate(16);
  const Address tail = Allocate(16);
  PointerTo<Address>(head)[1] = tail;
  PointerTo<Address>(tail)[0] = head;
  CHECK(LeakFrom(0) == head);
  CHECK(LeakFrom(head) == 0);
  CHECK(LeakFrom(tail + 9) == 0);
  CHECK(LeakFrom(head | Address{0xbeef} << 48) == 0);
  SECTION("a thread_local is a root") {
    heap.Find(tail)->is_root = true;
    CHECK(LeakFrom(0) == 0);
  }
  SECTION("a freed block leads nowhere") {
    Free(head);
    CHECK(LeakFrom(head) == tail);
  }
}

}  // namespace
}  // namespace qqc::runtime::memory
