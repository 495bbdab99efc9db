// Queues and stacks of integers, written in C on the headers of Concurrency Kit and liburcu.
#ifndef QQC_HARNESS_TESTS_RUNTIME_C_CONTAINERS_H_
#define QQC_HARNESS_TESTS_RUNTIME_C_CONTAINERS_H_

#include <stdbool.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { kRingCapacity = 3 };

struct CContainer {
  void* (*make)(void);
  bool (*add)(void* self, int value);
  bool (*remove)(void* self, int* value);
};

// The libraries' own.
extern const struct CContainer kCkRingSpsc, kCkRingMpsc, kCkRingMpmc, kCkRoomyRingMpmc, kCkFifoSpsc,
    kCkFifoMpmc, kCkHpFifo, kCkStackUpmc, kCkStackMpmc;
extern const struct CContainer kUrcuWfcqueue, kUrcuWfstack, kUrcuLfstack, kUrcuLfqueue;

// The same algorithms, written here on the libraries' atomic operations, so that each can have a
// twin with a fault.
extern const struct CContainer kOwnRing, kOwnRingFaulty, kOwnTaggedStack, kOwnTaggedStackFaulty,
    kOwnSwapQueue, kOwnSwapQueueFaulty, kOwnLinkedStack, kOwnLinkedStackFaulty;

#ifdef __cplusplus
}
#endif

#endif  // QQC_HARNESS_TESTS_RUNTIME_C_CONTAINERS_H_
