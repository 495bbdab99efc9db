// A step is one action that other threads can observe. Threads are switched only before one.
#ifndef QQC_HARNESS_RUNTIME_CORE_EVENT_H_
#define QQC_HARNESS_RUNTIME_CORE_EVENT_H_

#include <cstdint>

namespace qqc::internal {

using Address = uintptr_t;

template <class T>
Address AddressOf(const volatile T* pointer) {
  return reinterpret_cast<Address>(pointer);
}

template <class T = void>
T* PointerTo(Address address) {
  return reinterpret_cast<T*>(address);  // NOLINT(performance-no-int-to-ptr)
}

enum class StepKind : uint8_t {
  kUnknown,  // The start of a thread or an operation, which runs on into its first step.
  kLoad,
  kVolatileRead,
  kFence,
  kYield,
  // From here on, a step may write.
  kStore,
  kVolatileWrite,
  kExchange,
  kCompareExchange,
  kFetchAdd,
  kFetchSub,
  kFetchAnd,
  kFetchOr,
  kFetchXor,
  kFetchNand,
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
  // These are not steps. They appear only in a journal.
  kRead,
  kWrite,
  kAllocate,
  kFree,
  kSpawn,
  kJoin,
  kStopped,
};

constexpr bool MayWrite(StepKind kind) { return kind >= StepKind::kStore; }

// The step that a thread will take next.
struct PendingStep {
  Address address = 0;
  uint32_t pc = 0;
  StepKind kind = StepKind::kUnknown;
  uint8_t size = 0;  // Of the memory that it reads; 0 for a step on a mutex or the like.
};

// A 16-byte value in 64 bits. A narrower one stays as it is.
constexpr uint64_t FoldWide(uint64_t low, uint64_t high) { return low ^ high * 0x9e3779b97f4a7c15; }

// A step that was taken.
struct StepRecord {
  Address address = 0;
  uint64_t before = 0;
  uint64_t after = 0;
  uint32_t pc = 0;
  uint16_t decision = 0;  // How many decisions had been made.
  uint8_t thread = 0;
  StepKind kind = StepKind::kUnknown;
  friend bool operator==(const StepRecord&, const StepRecord&) = default;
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

  bool Conflicts(Footprint other) const {
    return ((writes & (other.reads | other.writes)) | (reads & other.writes)) != 0;
  }

  uint64_t reads = 0;
  uint64_t writes = 0;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_CORE_EVENT_H_
