// Nodes are freed or reused wherever the library allows that without a scheme of reclamation.
#include "harness/tests/runtime/c_containers.h"

#define _LGPL_SOURCE  // Makes liburcu's operations inline.
// Otherwise clang-tidy gets other headers than the compiler.
#define CK_USE_CC_BUILTINS 0

#include <ck_fifo.h>
#include <ck_hp_fifo.h>
#include <ck_ring.h>
#include <ck_stack.h>
#include <stdint.h>
#include <stdlib.h>
#include <urcu/lfstack.h>
#include <urcu/rculfqueue.h>
#include <urcu/wfcqueue.h>
#include <urcu/wfstack.h>

#define NEW(Type) ((Type*)calloc(1, sizeof(Type)))
#define CONTAINER(name, make, add, remove) const struct CContainer name = {make, add, remove}

static void* Boxed(int value) { return (void*)(intptr_t)value; }

static bool Unbox(bool found, void* const* box, int* value) {
  if (found) *value = (int)(intptr_t)*box;
  return found;
}

// A node for any of the intrusive containers.
struct Node {
  union {
    struct ck_stack_entry ck_stack;
    struct cds_wfcq_node wfcqueue;
    struct cds_wfs_node wfstack;
    struct cds_lfs_node lfstack;
    struct cds_lfq_node_rcu lfqueue;
    struct Node* next;
  };
  int value;
};

static struct Node* NewNode(int value) {
  struct Node* const node = NEW(struct Node);
  node->value = value;
  return node;
}

static bool ReadNode(const void* node, int* value) {
  if (node != NULL) *value = ((const struct Node*)node)->value;
  return node != NULL;
}

static bool ReadAndFreeNode(void* node, int* value) {
  const bool found = ReadNode(node, value);
  free(node);
  return found;
}

// Concurrency Kit

enum { kRoomySlots = 64 };  // No scenario goes all the way round.

struct Ring {
  struct ck_ring ring;
  struct ck_ring_buffer slots[kRoomySlots];
};

static void* MakeRingOf(unsigned slots) {
  struct Ring* const self = NEW(struct Ring);
  ck_ring_init(&self->ring, slots);
  return self;
}
static void* MakeRing(void) { return MakeRingOf(kRingCapacity + 1); }
static void* MakeRoomyRing(void) { return MakeRingOf(kRoomySlots); }

#define RING_OPERATIONS(Name, roles)                                                    \
  static bool Add##Name(void* self, int value) {                                        \
    struct Ring* const ring = self;                                                     \
    return ck_ring_enqueue_##roles(&ring->ring, ring->slots, Boxed(value));             \
  }                                                                                     \
  static bool Remove##Name(void* self, int* value) {                                    \
    struct Ring* const ring = self;                                                     \
    void* box;                                                                          \
    return Unbox(ck_ring_dequeue_##roles(&ring->ring, ring->slots, &box), &box, value); \
  }                                                                                     \
  CONTAINER(kCk##Name, MakeRing, Add##Name, Remove##Name)

RING_OPERATIONS(RingSpsc, spsc);
RING_OPERATIONS(RingMpsc, mpsc);
RING_OPERATIONS(RingMpmc, mpmc);
CONTAINER(kCkRoomyRingMpmc, MakeRoomyRing, AddRingMpmc, RemoveRingMpmc);

static void* MakeFifoSpsc(void) {
  ck_fifo_spsc_t* const self = NEW(ck_fifo_spsc_t);
  ck_fifo_spsc_init(self, NEW(ck_fifo_spsc_entry_t));
  return self;
}
static bool AddFifoSpsc(void* self, int value) {
  ck_fifo_spsc_entry_t* const used = ck_fifo_spsc_recycle(self);
  ck_fifo_spsc_enqueue(self, used != NULL ? used : NEW(ck_fifo_spsc_entry_t), Boxed(value));
  return true;
}
static bool RemoveFifoSpsc(void* self, int* value) {
  void* box;
  return Unbox(ck_fifo_spsc_dequeue(self, &box), &box, value);
}
CONTAINER(kCkFifoSpsc, MakeFifoSpsc, AddFifoSpsc, RemoveFifoSpsc);

static void* MakeFifoMpmc(void) {
  ck_fifo_mpmc_t* const self = NEW(ck_fifo_mpmc_t);
  ck_fifo_mpmc_init(self, NEW(ck_fifo_mpmc_entry_t));
  return self;
}
static bool AddFifoMpmc(void* self, int value) {
  ck_fifo_mpmc_enqueue(self, NEW(ck_fifo_mpmc_entry_t), Boxed(value));
  return true;
}
static bool RemoveFifoMpmc(void* self, int* value) {
  void* box;
  ck_fifo_mpmc_entry_t* garbage;
  return Unbox(ck_fifo_mpmc_dequeue(self, &box, &garbage), &box, value);
}
CONTAINER(kCkFifoMpmc, MakeFifoMpmc, AddFifoMpmc, RemoveFifoMpmc);

// Only the prebuilt library scans hazard pointers, so these are set and never read.
static ck_hp_record_t* OwnHazards(void) {
  static _Thread_local void* pointers[CK_HP_FIFO_SLOTS_COUNT];
  static _Thread_local ck_hp_record_t record;
  record.pointers = pointers;
  return &record;
}
static void* MakeHpFifo(void) {
  ck_hp_fifo_t* const self = NEW(ck_hp_fifo_t);
  ck_hp_fifo_init(self, NEW(ck_hp_fifo_entry_t));
  return self;
}
static bool AddHpFifo(void* self, int value) {
  ck_hp_fifo_enqueue_mpmc(OwnHazards(), self, NEW(ck_hp_fifo_entry_t), Boxed(value));
  return true;
}
static bool RemoveHpFifo(void* self, int* value) {
  void* box;
  return Unbox(ck_hp_fifo_dequeue_mpmc(OwnHazards(), self, &box) != NULL, &box, value);
}
CONTAINER(kCkHpFifo, MakeHpFifo, AddHpFifo, RemoveHpFifo);

static void* MakeCkStack(void) { return NEW(ck_stack_t); }
static bool AddCkStack(void* self, int value) {
  ck_stack_push_mpmc(self, &NewNode(value)->ck_stack);
  return true;
}
static bool RemoveUpmc(void* self, int* value) { return ReadNode(ck_stack_pop_upmc(self), value); }
static bool RemoveMpmc(void* self, int* value) { return ReadNode(ck_stack_pop_mpmc(self), value); }
CONTAINER(kCkStackUpmc, MakeCkStack, AddCkStack, RemoveUpmc);
CONTAINER(kCkStackMpmc, MakeCkStack, AddCkStack, RemoveMpmc);

// liburcu

struct Wfcqueue {
  struct cds_wfcq_head head;
  struct cds_wfcq_tail tail;
};

static void* MakeWfcqueue(void) {
  struct Wfcqueue* const self = NEW(struct Wfcqueue);
  cds_wfcq_init(&self->head, &self->tail);
  return self;
}
static bool AddWfcqueue(void* self, int value) {
  struct Wfcqueue* const queue = self;
  cds_wfcq_enqueue(&queue->head, &queue->tail, &NewNode(value)->wfcqueue);
  return true;
}
static bool RemoveWfcqueue(void* self, int* value) {
  struct Wfcqueue* const queue = self;
  return ReadAndFreeNode(cds_wfcq_dequeue_blocking(&queue->head, &queue->tail), value);
}
CONTAINER(kUrcuWfcqueue, MakeWfcqueue, AddWfcqueue, RemoveWfcqueue);

static void* MakeWfstack(void) {
  struct cds_wfs_stack* const self = NEW(struct cds_wfs_stack);
  cds_wfs_init(self);
  return self;
}
static bool AddWfstack(void* self, int value) {
  cds_wfs_push((struct cds_wfs_stack*)self, &NewNode(value)->wfstack);
  return true;
}
static bool RemoveWfstack(void* self, int* value) {
  return ReadAndFreeNode(cds_wfs_pop_blocking(self), value);
}
CONTAINER(kUrcuWfstack, MakeWfstack, AddWfstack, RemoveWfstack);

static void* MakeLfstack(void) {
  struct cds_lfs_stack* const self = NEW(struct cds_lfs_stack);
  cds_lfs_init(self);
  return self;
}
static bool AddLfstack(void* self, int value) {
  cds_lfs_push((struct cds_lfs_stack*)self, &NewNode(value)->lfstack);
  return true;
}
static bool RemoveLfstack(void* self, int* value) {
  return ReadAndFreeNode(cds_lfs_pop_blocking(self), value);
}
CONTAINER(kUrcuLfstack, MakeLfstack, AddLfstack, RemoveLfstack);

// A grace period that outlasts the execution.
static void CallNever(struct rcu_head* head, void (*callback)(struct rcu_head*)) {
  (void)head;
  (void)callback;
}
static void* MakeLfqueue(void) {
  struct cds_lfq_queue_rcu* const self = NEW(struct cds_lfq_queue_rcu);
  cds_lfq_init_rcu(self, CallNever);
  return self;
}
static bool AddLfqueue(void* self, int value) {
  cds_lfq_enqueue_rcu(self, &NewNode(value)->lfqueue);
  return true;
}
static bool RemoveLfqueue(void* self, int* value) {
  return ReadNode(cds_lfq_dequeue_rcu(self), value);
}
CONTAINER(kUrcuLfqueue, MakeLfqueue, AddLfqueue, RemoveLfqueue);

// Ours

#define TWIN_CONTAINERS(Name)                                                        \
  static void* Make##Name(void) { return Init##Name(NEW(struct Name), false); }      \
  static void* MakeFaulty##Name(void) { return Init##Name(NEW(struct Name), true); } \
  CONTAINER(k##Name, Make##Name, Add##Name, Remove##Name);                           \
  CONTAINER(k##Name##Faulty, MakeFaulty##Name, Add##Name, Remove##Name)

// For one producer and one consumer. The fault gives a slot back before it is read.
struct OwnRing {
  bool faulty;
  unsigned added;
  unsigned removed;
  int slots[kRingCapacity];
};

static void* InitOwnRing(struct OwnRing* ring, bool faulty) {
  ring->faulty = faulty;
  return ring;
}
static bool AddOwnRing(void* self, int value) {
  struct OwnRing* const ring = self;
  if (ring->added - ck_pr_load_uint(&ring->removed) == kRingCapacity) return false;
  ring->slots[ring->added % kRingCapacity] = value;
  ck_pr_store_uint(&ring->added, ring->added + 1);
  return true;
}
static bool RemoveOwnRing(void* self, int* value) {
  struct OwnRing* const ring = self;
  const unsigned removed = ring->removed;
  if (removed == ck_pr_load_uint(&ring->added)) return false;
  if (ring->faulty) ck_pr_store_uint(&ring->removed, removed + 1);
  *value = ring->slots[removed % kRingCapacity];
  if (!ring->faulty) ck_pr_store_uint(&ring->removed, removed + 1);
  return true;
}
TWIN_CONTAINERS(OwnRing);

// A stack that reuses its nodes, with a count of pops beside its top. The fault never counts.
struct TaggedTop {
  _Alignas(16) struct Node* node;
  uintptr_t pops;
};

struct OwnTaggedStack {
  bool faulty;
  struct TaggedTop used;
  struct TaggedTop spare;
};

static void* InitOwnTaggedStack(struct OwnTaggedStack* stack, bool faulty) {
  stack->faulty = faulty;
  return stack;
}
static void PushTagged(struct TaggedTop* top, struct Node* node) {
  struct Node* below = ck_pr_load_ptr(&top->node);
  do {
    ck_pr_store_ptr(&node->next, below);
  } while (!ck_pr_cas_ptr_value(&top->node, below, node, &below));
}
static struct Node* PopTagged(struct TaggedTop* top, bool counts) {
  struct TaggedTop seen;
  ck_pr_load_ptr_2(top, &seen);
  while (seen.node != NULL) {
    struct TaggedTop next = {ck_pr_load_ptr(&seen.node->next), seen.pops + counts};
    if (ck_pr_cas_ptr_2_value(top, &seen, &next, &seen)) break;
  }
  return seen.node;
}
static bool AddOwnTaggedStack(void* self, int value) {
  struct OwnTaggedStack* const stack = self;
  struct Node* node = PopTagged(&stack->spare, true);
  if (node == NULL) node = NEW(struct Node);
  ck_pr_store_int(&node->value, value);
  PushTagged(&stack->used, node);
  return true;
}
static bool RemoveOwnTaggedStack(void* self, int* value) {
  struct OwnTaggedStack* const stack = self;
  struct Node* const node = PopTagged(&stack->used, !stack->faulty);
  if (node == NULL) return false;
  *value = ck_pr_load_int(&node->value);
  PushTagged(&stack->spare, node);
  return true;
}
TWIN_CONTAINERS(OwnTaggedStack);

// Producers swap the tail and link afterwards; there is one consumer. The fault takes a link that
// is still missing for an empty queue.
struct OwnSwapQueue {
  bool faulty;
  struct Node* head;
  struct Node* tail;
};

static void* InitOwnSwapQueue(struct OwnSwapQueue* queue, bool faulty) {
  queue->faulty = faulty;
  queue->head = queue->tail = NewNode(0);
  return queue;
}
static bool AddOwnSwapQueue(void* self, int value) {
  struct OwnSwapQueue* const queue = self;
  struct Node* const node = NewNode(value);
  struct Node* const before = uatomic_xchg(&queue->tail, node);
  CMM_STORE_SHARED(before->next, node);
  return true;
}
static bool RemoveOwnSwapQueue(void* self, int* value) {
  struct OwnSwapQueue* const queue = self;
  struct Node* next;
  while ((next = CMM_LOAD_SHARED(queue->head->next)) == NULL) {
    if (queue->faulty || CMM_LOAD_SHARED(queue->tail) == queue->head) return false;
    caa_cpu_relax();
  }
  free(queue->head);
  queue->head = next;
  return ReadNode(next, value);
}
TWIN_CONTAINERS(OwnSwapQueue);

// There is one consumer. The fault pops with a store, as if no push could come between.
struct OwnLinkedStack {
  bool faulty;
  struct Node* top;
};

static void* InitOwnLinkedStack(struct OwnLinkedStack* stack, bool faulty) {
  stack->faulty = faulty;
  return stack;
}
static bool AddOwnLinkedStack(void* self, int value) {
  struct OwnLinkedStack* const stack = self;
  struct Node* const node = NewNode(value);
  struct Node* below;
  do {
    node->next = below = uatomic_read(&stack->top);
  } while (uatomic_cmpxchg(&stack->top, below, node) != below);
  return true;
}
static bool RemoveOwnLinkedStack(void* self, int* value) {
  struct OwnLinkedStack* const stack = self;
  struct Node* top;
  while ((top = uatomic_read(&stack->top)) != NULL) {
    if (stack->faulty) uatomic_set(&stack->top, top->next);
    if (stack->faulty || uatomic_cmpxchg(&stack->top, top, top->next) == top) break;
  }
  return ReadNode(top, value);
}
TWIN_CONTAINERS(OwnLinkedStack);
