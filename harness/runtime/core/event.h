// An event is something that a thread did. A *step* is an event that other threads can observe,
// and threads are switched only before one.
#ifndef QQC_HARNESS_RUNTIME_CORE_EVENT_H_
#define QQC_HARNESS_RUNTIME_CORE_EVENT_H_

#include <cstdint>

#include "harness/runtime/core/address_space.h"
#include "harness/runtime/core/call_stack.h"

namespace qqc::runtime::inline core {

enum class EventKind : uint8_t {
  kUnknown,  // The start of a thread or an operation, which runs on into its first step.
  kLoad,
  kVolatileRead,
  kRacingRead,  // A plain access at a switch point.
  kFence,       // It takes no turn, so only a detailed execution has it.
  kYield,
  // From here on, a step may write.
  kStore,
  kVolatileWrite,
  kRacingWrite,
  kRacingFree,
  kExchange,
  kCompareExchange,
  kFetchAdd,
  kFetchSub,
  kFetchAnd,
  kFetchOr,
  kFetchXor,
  kFetchNand,
  kUpdate,  // Any other, such as fetch_max.
  kLock,
  kLockShared,
  kUnlock,
  kWait,
  kNotify,
  kAcquire,
  kRelease,
  kArrive,
  kOnce,
  kSleep,
  kClock,
  kTryJoin,  // Its address is the other thread's handle, as for the next.
  kSetAffinity,
  kRemap,
  // These are not steps, and only a detailed execution has them.
  kRead,
  kWrite,
  kAllocate,
  kFree,  // Or the end of a local.
  kSpawn,
  kJoin,
  kDestroy,
  kStopped,  // The thread blocked, began to spin, or failed.
};

constexpr bool MayWrite(EventKind kind) { return kind >= EventKind::kStore; }
constexpr bool IsStep(EventKind kind) { return kind < EventKind::kRead; }

// Numbered as the compiler passes them.
enum class MemoryOrder : uint8_t { kRelaxed, kConsume, kAcquire, kRelease, kAcqRel, kSeqCst };

constexpr bool Acquires(MemoryOrder order) {
  return order != MemoryOrder::kRelaxed && order != MemoryOrder::kRelease;
}
constexpr bool Releases(MemoryOrder order) { return order >= MemoryOrder::kRelease; }

// What a thread is about to do.
struct Action {
  Address address = 0;
  uint32_t pc = 0;
  uint16_t size = 0;  // 0 for a step on a mutex or the like.
  EventKind kind = EventKind::kUnknown;
  bool is_number = false;  // Whether its memory is one number, of at most 16 bytes.
};

// A 16-byte value in 64 bits. A narrower one stays as it is.
constexpr uint64_t FoldWide(uint64_t low, uint64_t high) { return low ^ high * 0x9e3779b97f4a7c15; }

struct Event {
  bool changes() const { return before != after; }
  friend bool operator==(const Event&, const Event&) = default;

  Address address = 0;
  // A step's memory if `is_number`, and otherwise numbers that stand for its object's state. For
  // kSpawn and kJoin, `after` is the other thread.
  uint64_t before = 0;
  uint64_t after = 0;
  uint32_t pc = 0;
  uint32_t size = 0;
  uint16_t turn = 0;  // How many turns had been given out.
  uint8_t thread = 0;
  EventKind kind = EventKind::kUnknown;
  MemoryOrder order = MemoryOrder::kRelaxed;  // Of an atomic access or a fence.
  bool wrote = false;  // False for a step that only looked, such as a failed try_lock.
  bool is_number = false;
};

// An index into Execution::events.
using EventId = uint32_t;
inline constexpr EventId kNoEvent = ~EventId{0};

// What is too dear to record in every execution.
struct EventDetail {
  int32_t operation = -1;     // The call that its thread had open.
  uint32_t history_size = 0;  // How many calls and returns came before it.
  // For a read, the last event that wrote or allocated any of its bytes. None if they were last
  // written while one thread was alone, by a plain write, or before the execution.
  EventId reads_from = kNoEvent;
  CallStack stack{};
};

// Where something happened. Only a detailed execution names the event, while it has room.
struct Site {
  uint32_t pc = 0;
  EventId event = kNoEvent;
  friend bool operator==(Site, Site) = default;
};

// What some steps have touched, as two Bloom filters. Steps that do not conflict commute.
struct Footprint {
  // Three bits also stand for things that have no address.
  static constexpr uint64_t kHistory = uint64_t{1} << 61;  // The order of calls and returns.
  static constexpr uint64_t kHeap = uint64_t{1} << 53;     // Which addresses and ids come next.
  static constexpr uint64_t kTime = uint64_t{1} << 45;
  static constexpr uint64_t kEverything = ~uint64_t{0};

  // Only the place within a page is the same in every process, if the address is a library's.
  static uint64_t Bit(Address address) {
    return uint64_t{1} << ((address / 8 ^ address / 512 % 8) % 64);
  }

  // Of every word that it overlaps, and of its beginning even if it is empty.
  static uint64_t Bits(AddressRange range) {
    constexpr size_t kAlwaysEverything = 1024;
    uint64_t bits = Bit(range.begin);
    if (range.begin % 8 + range.size <= 8) [[likely]]
      return bits;
    if (range.size >= kAlwaysEverything) return kEverything;
    for (Address at = (range.begin | 7) + 1; at < range.end(); at += 8) bits |= Bit(at);
    return bits;
  }

  bool Conflicts(Footprint other) const {
    return ((writes & (other.reads | other.writes)) | (reads & other.writes)) != 0;
  }

  uint64_t reads = 0;
  uint64_t writes = 0;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_EVENT_H_
