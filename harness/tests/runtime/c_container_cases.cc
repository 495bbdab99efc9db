// The queues and stacks of Concurrency Kit and liburcu, which synchronize in inline assembly and
// through volatile accesses.
#include <qqc/qqc.h>

#include "harness/tests/runtime/c_containers.h"

namespace {

template <const CContainer& kContainer>
struct Adapter {
  bool Push(int value) { return kContainer.add(self, value); }
  std::optional<int> Pop() {
    int value = 0;
    return kContainer.remove(self, &value) ? std::optional(value) : std::nullopt;
  }
  bool Enqueue(int value) { return Push(value); }
  std::optional<int> Dequeue() { return Pop(); }

  void* self = kContainer.make();
};

}  // namespace

#define QUEUE(name, container) QQC_TARGET(name, Adapter<container>, qqc::Queue).AllowLeaks()
#define STACK(name, container) QQC_TARGET(name, Adapter<container>, qqc::Stack).AllowLeaks()

QUEUE(ck_ring_spsc, kCkRingSpsc).Producers(1).Consumers(1).Capacity(kRingCapacity);
// A slot is taken before it is filled, so this ring can seem full and empty at once. It has no
// race.
QUEUE(ck_ring_mpsc, kCkRingMpsc).Consumers(1).Capacity(kRingCapacity).Blocking().Summary("lin");
QUEUE(ck_ring_mpmc, kCkRoomyRingMpmc).Blocking();
QUEUE(ck_fifo_spsc, kCkFifoSpsc).Producers(1).Consumers(1);
QUEUE(ck_fifo_mpmc, kCkFifoMpmc);
QUEUE(ck_hp_fifo_one_producer, kCkHpFifo).Producers(1);
STACK(ck_stack_upmc, kCkStackUpmc);
STACK(ck_stack_mpmc, kCkStackMpmc);

// These races are real. A late consumer copies a slot that is being filled again, and throws the
// copy away. A producer reads the tail with a plain load while another swaps it.
QUEUE(ck_ring_mpmc_going_round, kCkRingMpmc)
    .Capacity(kRingCapacity)
    .Blocking()
    .Summary("among others: race");
QUEUE(ck_hp_fifo, kCkHpFifo).Summary("race");

QUEUE(urcu_wfcqueue, kUrcuWfcqueue).VolatileIsAtomic().Blocking();
STACK(urcu_wfstack, kUrcuWfstack).VolatileIsAtomic().Blocking();
STACK(urcu_lfstack, kUrcuLfstack).VolatileIsAtomic();
QUEUE(urcu_lfqueue, kUrcuLfqueue).VolatileIsAtomic();
QUEUE(urcu_wfcqueue_as_plain_c, kUrcuWfcqueue).Blocking().Summary("race");

QUEUE(own_ring, kOwnRing).Producers(1).Consumers(1).Capacity(kRingCapacity);
QUEUE(own_ring_faulty, kOwnRingFaulty)
    .Producers(1)
    .Consumers(1)
    .Capacity(kRingCapacity)
    .Summary("among others: race");
STACK(own_tagged_stack, kOwnTaggedStack);
STACK(own_tagged_stack_faulty, kOwnTaggedStackFaulty).Summary("among others: lin");
QUEUE(own_swap_queue, kOwnSwapQueue).VolatileIsAtomic().Consumers(1).Blocking();
QUEUE(own_swap_queue_faulty, kOwnSwapQueueFaulty).VolatileIsAtomic().Consumers(1).Summary("lin");
STACK(own_linked_stack, kOwnLinkedStack).VolatileIsAtomic().Consumers(1);
STACK(own_linked_stack_faulty, kOwnLinkedStackFaulty)
    .VolatileIsAtomic()
    .Consumers(1)
    .Summary("lin");
