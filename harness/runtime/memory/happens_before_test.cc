#include "harness/runtime/memory/happens_before.h"

#include <bitset>
#include <catch2/catch.hpp>
#include <memory>
#include <optional>
#include <vector>

#include "harness/runtime/core/random.h"

namespace qqc::runtime::memory {
namespace {

using enum MemoryOrder;

// Thread 1 has written a message, and the question is whether thread 2 may read it.
struct MessagePassing {
  static constexpr Address kFlag = 64;

  MessagePassing() {
    order->Reset(4);
    for (ThreadId id = 1; id < 4; ++id) order->OnSpawn(0, id);
    written = order->EpochOf(1);
  }
  void Load(ThreadId id, MemoryOrder how) {
    order->OnAtomic(id, {kFlag, 4, true, false, how}, [] {});
  }
  void Store(ThreadId id, MemoryOrder how) {
    order->OnAtomic(id, {kFlag, 4, false, true, how}, [] {});
  }
  void Update(ThreadId id, MemoryOrder how) {
    order->OnAtomic(id, {kFlag, 4, true, true, how}, [] {});
  }
  bool arrived() const { return order->Precedes(1, written, 2); }

  std::unique_ptr<HappensBefore> order = std::make_unique<HappensBefore>();
  Epoch written = 0;
};

TEST_CASE_METHOD(MessagePassing, "a message needs both a release and an acquire") {
  const MemoryOrder store = GENERATE(kRelaxed, kRelease, kSeqCst);
  const MemoryOrder load = GENERATE(kRelaxed, kAcquire, kSeqCst);
  Store(1, store);
  Load(2, load);
  CHECK(arrived() == (store != kRelaxed && load != kRelaxed));
  CHECK_FALSE(order->Precedes(1, order->EpochOf(1), 2));
}

TEST_CASE_METHOD(MessagePassing, "only read-modify-writes continue a release sequence") {
  Store(1, kRelease);
  bool continues = false;
  SECTION("another thread's update") {
    Update(3, kRelaxed);
    continues = true;
  }
  SECTION("another thread's store") { Store(3, kRelease); }
  SECTION("its own store, since C++20") { Store(1, kRelaxed); }
  SECTION("new use of the memory") { order->Forget({kFlag, 8}); }
  Load(2, kAcquire);
  CHECK(arrived() == continues);
}

TEST_CASE_METHOD(MessagePassing, "fences order relaxed accesses from the outside") {
  const bool release_first = GENERATE(true, false);
  const bool acquire_last = GENERATE(true, false);
  if (release_first) order->OnFence(1, kRelease);
  Store(1, kRelaxed);
  if (!release_first) order->OnFence(1, kRelease);
  if (!acquire_last) order->OnFence(2, kAcquire);
  Load(2, kRelaxed);
  if (acquire_last) order->OnFence(2, kAcquire);
  CHECK(arrived() == (release_first && acquire_last));
}

// Happens-before as the standard defines it: the transitive closure of sequenced-before and
// synchronizes-with.
class EventGraph {
 public:
  static constexpr size_t kMostNodes = 64;
  struct Node {
    ThreadId thread = 0;
    AtomicAccess access = {};
    std::optional<MemoryOrder> fence = std::nullopt;
    std::optional<Epoch> epoch = std::nullopt;  // Of an access.
    std::bitset<kMostNodes> after = {};
  };

  // It also comes after all that `source` has done so far.
  const Node& Add(const Node& node, ThreadId source = kNoThread) {
    nodes_.push_back(node);
    const size_t last = nodes_.size() - 1;
    const bool is_acquire_fence = node.fence && Acquires(*node.fence);
    for (size_t i = 0; i < last; ++i) {
      if (nodes_[i].thread == node.thread || nodes_[i].thread == source) AddEdgeFrom(i);
      if (is_acquire_fence && nodes_[i].thread == node.thread) SynchronizeThrough(i);
    }
    if (Acquires(node.access.order)) SynchronizeThrough(last);
    return nodes_.back();
  }
  const std::vector<Node>& nodes() const { return nodes_; }

 private:
  void AddEdgeFrom(size_t earlier) { (nodes_.back().after |= nodes_[earlier].after).set(earlier); }

  // With the head of each release sequence that `read` read from, and the fences before the head.
  void SynchronizeThrough(size_t read) {
    if (!nodes_[read].access.reads) return;
    for (size_t head = read; head-- > 0;) {
      const AtomicAccess& write = nodes_[head].access;
      if (!write.writes || write.address != nodes_[read].access.address) continue;
      if (Releases(write.order)) AddEdgeFrom(head);
      for (size_t i = 0; i < head; ++i) {
        if (nodes_[i].thread == nodes_[head].thread && Releases(nodes_[i].fence.value_or(kRelaxed)))
          AddEdgeFrom(i);
      }
      if (!write.reads) return;
    }
  }

  std::vector<Node> nodes_;
};

TEST_CASE("Precedes is the transitive closure of the standard's edges") {
  const auto order = std::make_unique<HappensBefore>();
  Random random(1);
  std::array<int, 2> answers{};  // Across threads: how many were no, and yes.
  for (int round = 0; round < 400; ++round) {
    EventGraph graph;
    order->Reset(1);
    ThreadSet live = ThreadSet::Only(0);
    ThreadId threads = 1;
    while (graph.nodes().size() < EventGraph::kMostNodes) {
      const ThreadId thread = random.From(live);
      const ThreadId other = random.From(live);
      const auto how = static_cast<MemoryOrder>(random.OneIn(3) ? 0 : random.Below(6));
      const uint32_t action = random.Below(20);
      if (action < 2) {
        order->OnSpawn(thread, threads);
        graph.Add({threads}, thread);
        live.Add(threads++);
      } else if (action == 2 && other != thread) {
        order->OnJoin(thread, other);
        graph.Add({thread}, other);
        live.Remove(other);
      } else if (action < 7) {
        order->OnFence(thread, how);
        graph.Add({.thread = thread, .fence = how});
      } else {
        // One that neither reads nor writes an atomic stands for a plain access.
        const AtomicAccess access = {kWord * random.Below(2), 4, random.OneIn(2), random.OneIn(2),
                                     how};
        order->OnAtomic(thread, access, [&] {
          const auto& node = graph.Add({thread, access, std::nullopt, order->EpochOf(thread)});
          for (size_t i = 0; i + 1 < graph.nodes().size(); ++i) {
            const EventGraph::Node& earlier = graph.nodes()[i];
            if (!earlier.epoch) continue;
            if (order->Precedes(earlier.thread, *earlier.epoch, thread) != node.after[i])
              FAIL("round " << round << ", events " << i << " and " << graph.nodes().size() - 1);
            if (earlier.thread != thread) ++answers[node.after[i] ? 1 : 0];
          }
        });
      }
    }
  }
  CHECK(answers[0] > 10'000);
  CHECK(answers[1] > 10'000);
}

TEST_CASE_METHOD(MessagePassing, "a lock passes on all that was released into it") {
  ClockId lock = VectorClocks::kZero;
  order->Acquire(2, lock);
  order->Release(1, lock);
  order->Release(3, lock);
  CHECK_FALSE(arrived());
  order->Acquire(2, lock);
  CHECK(arrived());
  CHECK_FALSE(order->Precedes(1, order->EpochOf(1), 2));
}

}  // namespace
}  // namespace qqc::runtime::memory
