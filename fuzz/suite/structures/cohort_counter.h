// A counter under Dice, Marathe and Shavit's cohort lock. Each cluster of threads has a ticket
// lock, and passes the global lock among its waiters a few times before it lets go.
// The fault: when it lets go for that reason, the next waiter still believes that it holds it.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_COHORT_COUNTER_H_
#define QQC_FUZZ_SUITE_STRUCTURES_COHORT_COUNTER_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <thread>

template <bool kFaulty>
class CohortCounter {
  struct Cluster {
    std::atomic<int> tickets = 0;
    std::atomic<int> serving = 0;
    bool holds_global = false;
    int passes = 0;
  };

 public:
  struct ThreadState {
    explicit ThreadState(CohortCounter& counter)
        : cluster(counter.clusters_[counter.threads_.fetch_add(1) % 2]) {}
    Cluster& cluster;
  };

  int64_t Increment(ThreadState& thread) {
    const int ticket = Lock(thread.cluster);
    const int64_t before = value_.load();
    value_.store(before + 1);
    Unlock(thread.cluster, ticket);
    return before;
  }

 private:
  static constexpr int kMostPasses = 4;

  int Lock(Cluster& cluster) {
    const int ticket = cluster.tickets.fetch_add(1);
    while (cluster.serving.load() != ticket) std::this_thread::yield();
    while (!cluster.holds_global && global_.exchange(true)) std::this_thread::yield();
    return ticket;
  }

  void Unlock(Cluster& cluster, int ticket) {
    const bool has_waiter = cluster.tickets.load() != ticket + 1;
    const bool pass = has_waiter && cluster.passes < kMostPasses;
    cluster.passes = pass ? cluster.passes + 1 : 0;
    cluster.holds_global = kFaulty ? has_waiter : pass;  // Should be set only by a pass.
    if (!pass) global_.store(false);
    cluster.serving.store(ticket + 1);
  }

  std::atomic<size_t> threads_ = 0;
  std::array<Cluster, 2> clusters_;
  std::atomic<bool> global_ = false;
  std::atomic<int64_t> value_ = 0;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_COHORT_COUNTER_H_
