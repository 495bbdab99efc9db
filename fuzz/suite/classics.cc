// Well-known algorithms with one fault each, which the template argument `true` turns on. Each has
// a correct twin, NAME_fixed.
#include <qqc/qqc.h>

#include <array>
#include <atomic>
#include <cassert>
#include <cstddef>
#include <numeric>
#include <optional>

#include "fuzz/any_input.h"
#include "fuzz/suite/structures/chase_lev_deque.h"
#include "fuzz/suite/structures/cohort_counter.h"
#include "fuzz/suite/structures/cuckoo_set.h"
#include "fuzz/suite/structures/elimination_stack.h"
#include "fuzz/suite/structures/faa_queue.h"
#include "fuzz/suite/structures/harris_set.h"
#include "fuzz/suite/structures/lap_ring.h"
#include "fuzz/suite/structures/reserving_ring.h"
#include "fuzz/suite/structures/run_threads.h"
#include "fuzz/suite/structures/tl2_memory.h"
#include "fuzz/suite/structures/write_back_cache.h"
#include "structures/counting_network.h"
#include "structures/n_counter.h"

template <class Deque>
void EachTaskRunsOnce() {
  constexpr int kOwnerCalls = 10;
  Deque deque;
  std::array<std::atomic<bool>, kOwnerCalls + 1> pending;
  const auto run = [&](std::optional<int> task) {
    if (!task) return false;
    const bool was_pending = pending[static_cast<size_t>(*task)].exchange(false);
    assert(was_pending);
    return true;
  };
  RunThreads(3, [&](size_t id) {
    if (id != 0) {
      for (int call = 0; call < 3; ++call) run(deque.Steal());
      return;
    }
    for (int call = 1; call <= kOwnerCalls; ++call) {
      if (qqc::Choose(3) == 2) {
        run(deque.Pop());
      } else {
        pending[static_cast<size_t>(call)].store(true);
        deque.Push(call);
      }
    }
  });
  while (run(deque.Pop())) continue;
  for (const auto& task : pending) assert(!task.load());
}

QQC_TEST(chase_lev_deque) { EachTaskRunsOnce<ChaseLevDeque<true>>(); }
QQC_TEST(chase_lev_deque_fixed) { EachTaskRunsOnce<ChaseLevDeque<false>>(); }

QQC_TARGET(cohort_counter, CohortCounter<true>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(cohort_counter_fixed, CohortCounter<false>, qqc::Counter).Claims(qqc::kLinearizable);

// From the paper. The twin makes the claim that holds.
using Counter16 = qqc::NCounter<16>;
QQC_TARGET(counter_16, Counter16, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(counter_16_fixed, Counter16, qqc::Counter).Claims(qqc::kQqc);

QQC_TARGET(cuckoo_set, CuckooSet<true>, qqc::Set).Claims(qqc::kLinearizable);
QQC_TARGET(cuckoo_set_fixed, CuckooSet<false>, qqc::Set).Claims(qqc::kLinearizable);

QQC_TARGET(elimination_stack, EliminationStack<true>, qqc::Stack).Claims(qqc::kLinearizable);
QQC_TARGET(elimination_stack_fixed, EliminationStack<false>, qqc::Stack).Claims(qqc::kLinearizable);

QQC_TARGET(faa_queue, FaaQueue<true>, qqc::Queue).Claims(qqc::kLinearizable);
QQC_TARGET(faa_queue_fixed, FaaQueue<false>, qqc::Queue).Claims(qqc::kLinearizable);

QQC_TARGET(harris_set, HarrisSet<true>, qqc::Set).Claims(qqc::kLinearizable);
QQC_TARGET(harris_set_fixed, HarrisSet<false>, qqc::Set).Claims(qqc::kLinearizable);

QQC_TARGET(lap_ring, LapRing<true>, qqc::Queue).Claims(qqc::kLinearizable);
QQC_TARGET(lap_ring_fixed, LapRing<false>, qqc::Queue).Claims(qqc::kLinearizable);

// From the paper. The twin makes the claim that holds.
using Periodic = AnyInput<qqc::PeriodicCounter, 16>;
QQC_TARGET(periodic_16, Periodic, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(periodic_16_fixed, Periodic, qqc::Counter).Claims(qqc::kQqc);

QQC_TARGET(reserving_ring, ReservingRing<true>, qqc::Queue).Claims(qqc::kLinearizable);
QQC_TARGET(reserving_ring_fixed, ReservingRing<false>, qqc::Queue).Claims(qqc::kLinearizable);

// Each thread has an account, which it may overdraw while the others cover it.
template <class Memory>
void JointAccountsStayInCredit() {
  using Values = typename Memory::Values;
  Memory memory;
  const auto add = [&](size_t account, int amount) {
    memory.Update(account, [&](const Values& balances) {
      const int total = std::reduce(balances.begin(), balances.end());
      assert(total >= 0);
      return balances[account] + (total + amount >= 0 ? amount : 0);
    });
  };
  add(0, 9);
  RunThreads(Memory::kWords, [&](size_t id) {
    for (int call = 0; call < 4; ++call) add(id, qqc::Choose(3) == 2 ? 1 : -1);
  });
  add(0, 0);
}

QQC_TEST(tl2_memory) { JointAccountsStayInCredit<Tl2Memory<true>>(); }
QQC_TEST(tl2_memory_fixed) { JointAccountsStayInCredit<Tl2Memory<false>>(); }

QQC_TARGET(write_back_cache, WriteBackCache<true>, qqc::Map).Claims(qqc::kLinearizable);
QQC_TARGET(write_back_cache_fixed, WriteBackCache<false>, qqc::Map).Claims(qqc::kLinearizable);
