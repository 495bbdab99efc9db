// More faults of the kind in classics.cc. The search is never tuned on these, so that they show how
// it does on code that it has not seen. Each has a correct twin, NAME_fixed.
#include <qqc/qqc.h>

#include <array>
#include <atomic>
#include <cassert>
#include <cstddef>
#include <optional>
#include <set>
#include <vector>

#include "fuzz/suite/structures/atomic_snapshot.h"
#include "fuzz/suite/structures/b_link_set.h"
#include "fuzz/suite/structures/bitmap_allocator.h"
#include "fuzz/suite/structures/bravo_lock.h"
#include "fuzz/suite/structures/cc_synch_counter.h"
#include "fuzz/suite/structures/combining_tree.h"
#include "fuzz/suite/structures/epoch_stack.h"
#include "fuzz/suite/structures/hazard_set.h"
#include "fuzz/suite/structures/rcu_register.h"
#include "fuzz/suite/structures/run_threads.h"
#include "fuzz/suite/structures/two_lock_queue.h"
#include "structures/n_stack.h"
#include "structures/tree_counter.h"

template <class Snapshot>
void WritersSeeTheirOwnUpdates() {
  Snapshot snapshot;
  RunThreads(Snapshot::kWriters, [&](size_t id) {
    snapshot.Update(id, 1);
    const auto view = snapshot.Scan();
    assert(view[id] == 1);
  });
}

QQC_TEST(atomic_snapshot) { WritersSeeTheirOwnUpdates<AtomicSnapshot<true>>(); }
QQC_TEST(atomic_snapshot_fixed) { WritersSeeTheirOwnUpdates<AtomicSnapshot<false>>(); }

// The keys of qqc::Set are too few to split a leaf twice.
struct PlainSet {
  bool Insert(int key) { return keys.insert(key).second; }
  bool Contains(int key) { return keys.contains(key); }
  std::set<int> keys;
};

QQC_TARGET(b_link_set, BLinkSet<true>, qqc::SpecifiedBy<PlainSet>)
    .Claims(qqc::kLinearizable)
    .Operation<&BLinkSet<true>::Insert, &PlainSet::Insert>("add", {.min = 1, .max = 12})
    .Operation<&BLinkSet<true>::Contains, &PlainSet::Contains>("contains", {.min = 1, .max = 12});
QQC_TARGET(b_link_set_fixed, BLinkSet<false>, qqc::SpecifiedBy<PlainSet>)
    .Claims(qqc::kLinearizable)
    .Operation<&BLinkSet<false>::Insert, &PlainSet::Insert>("add", {.min = 1, .max = 12})
    .Operation<&BLinkSet<false>::Contains, &PlainSet::Contains>("contains", {.min = 1, .max = 12});

template <class Allocator>
void NoSlotIsLost() {
  Allocator allocator;
  std::array<std::vector<unsigned>, 3> held;
  RunThreads(held.size(), [&](size_t id) {
    for (int call = 0; call < 5; ++call) {
      if (!held[id].empty() && qqc::Choose(3) == 2) {
        allocator.Free(held[id].back());
        held[id].pop_back();
      } else if (const std::optional<unsigned> slot = allocator.Allocate()) {
        held[id].push_back(*slot);
      }
    }
  });
  size_t slots = 0;
  for (const auto& mine : held) slots += mine.size();
  while (allocator.Allocate()) ++slots;
  assert(slots == Allocator::kSlots);
}

QQC_TEST(bitmap_allocator) { NoSlotIsLost<BitmapAllocator<true>>(); }
QQC_TEST(bitmap_allocator_fixed) { NoSlotIsLost<BitmapAllocator<false>>(); }

template <class Lock>
void ReadersSeeWholeWrites() {
  Lock lock;
  std::atomic<int> begun = 0;
  std::atomic<int> finished = 0;
  RunThreads(Lock::kReaders, [&](size_t id) {
    for (int call = 0; call < 3; ++call) {
      if (qqc::Choose(3) == 2) {
        lock.Write([&] { finished.store(begun.fetch_add(1) + 1); });
      } else {
        lock.Read(id, [&] {
          const int seen = finished.load();
          assert(begun.load() == seen);
        });
      }
    }
  });
}

QQC_TEST(bravo_lock) { ReadersSeeWholeWrites<BravoLock<true>>(); }
QQC_TEST(bravo_lock_fixed) { ReadersSeeWholeWrites<BravoLock<false>>(); }

QQC_TARGET(cc_synch_counter, CcSynchCounter<true>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(cc_synch_counter_fixed, CcSynchCounter<false>, qqc::Counter).Claims(qqc::kLinearizable);

QQC_TARGET(combining_tree, CombiningTree<true>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(combining_tree_fixed, CombiningTree<false>, qqc::Counter).Claims(qqc::kLinearizable);

QQC_TARGET(epoch_stack, EpochStack<true>, qqc::Stack).Claims(qqc::kLinearizable);
QQC_TARGET(epoch_stack_fixed, EpochStack<false>, qqc::Stack).Claims(qqc::kLinearizable);

QQC_TARGET(hazard_set, HazardSet<true>, qqc::Set).Claims(qqc::kLinearizable);
QQC_TARGET(hazard_set_fixed, HazardSet<false>, qqc::Set).Claims(qqc::kLinearizable);

QQC_TARGET(rcu_register, RcuRegister<true>, qqc::Register).Claims(qqc::kLinearizable);
QQC_TARGET(rcu_register_fixed, RcuRegister<false>, qqc::Register).Claims(qqc::kLinearizable);

// From the paper. The twin makes the claim that holds.
using Stack9 = qqc::WaitingNStack<int, 9, qqc::Probe>;
QQC_TARGET(stack_9, Stack9, qqc::Stack).ClaimsAssuming(qqc::kProperlyPopped, qqc::kQqc);
QQC_TARGET(stack_9_fixed, Stack9, qqc::Stack).ClaimsAssuming(qqc::kNoOvertaking, qqc::kQqc);

// From the paper. The twin makes the claim that holds.
using WideTree = qqc::TreeCounter<9, 2>;
QQC_TARGET(tree_counter_9_2, WideTree, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(tree_counter_9_2_fixed, WideTree, qqc::Counter).Claims(qqc::kQqc);

QQC_TARGET(two_lock_queue, TwoLockQueue<true>, qqc::Queue)
    .Claims(qqc::kLinearizable)
    .Blocking()
    .Capacity(TwoLockQueue<true>::kCapacity);
QQC_TARGET(two_lock_queue_fixed, TwoLockQueue<false>, qqc::Queue)
    .Claims(qqc::kLinearizable)
    .Blocking()
    .Capacity(TwoLockQueue<false>::kCapacity);
