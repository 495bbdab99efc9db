#include <atomic_queue/atomic_queue.h>
#include <qqc/qqc.h>

// Both calls wait by spinning, and never yield.
template <bool kOneOfEach>
struct AtomicQueue {
  void Enqueue(int value) { queue.push(value); }
  int Dequeue() { return queue.pop(); }

  atomic_queue::AtomicQueue<int, 2, /*NIL=*/0, /*MINIMIZE_CONTENTION=*/true,
                            /*MAXIMIZE_THROUGHPUT=*/true, /*TOTAL_ORDER=*/false, kOneOfEach>
      queue;
};

QQC_TARGET(atomic_queue, AtomicQueue<false>, qqc::Queue)
    .Summary("atomic_queue of capacity 2, in which a value can take an earlier value's slot")
    .Capacity(2)
    .Breaks(qqc::kLinearizable);

QQC_TARGET(atomic_queue_spsc, AtomicQueue<true>, qqc::Queue)
    .Summary("atomic_queue of capacity 2 with one producer and one consumer")
    .Capacity(2)
    .Producers(1)
    .Consumers(1)
    .Claims(qqc::kLinearizable);
