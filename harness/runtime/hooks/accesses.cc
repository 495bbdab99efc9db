// Plain and volatile accesses, and the annotations that libraries give ThreadSanitizer.
#include <cstring>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

[[gnu::noinline]] void OnRange(const void* address, size_t size, bool writes, Address pc) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return JostleRealThread();
  const HarnessScope scope;
  memory.Plain(*self, AddressOf(address), size, writes, pc);
}

[[gnu::always_inline]] inline void OnPlain(const void* address, size_t size, bool writes,
                                           Address pc) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr || !memory.TryPlain(*self, AddressOf(address), size, writes)) [[unlikely]]
    OnRange(address, size, writes, pc);
}

void OnVolatile(const void* address, uint8_t size, bool writes, Address pc) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return JostleRealThread();
  const HarnessScope scope;
  memory.Volatile(*self, AddressOf(address), size, writes, pc);
}

void OnAnnotation(const volatile void* address, bool releases) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return;
  const HarnessScope scope;
  if (releases) {
    memory.races().Release(self->id, StateOf(address).released_shared);
  } else {
    memory.races().Acquire(self->id, StateOf(address).released_shared);
  }
}

}  // namespace

#define QQC_ACCESS_HOOK(name, size, writes, handler) \
  QQC_HOOK void __tsan_##name##size(void* address) { handler(address, size, writes, QQC_CALLER); }

#define QQC_ACCESS_HOOKS(size)                                      \
  QQC_ACCESS_HOOK(read, size, false, OnPlain)                       \
  QQC_ACCESS_HOOK(write, size, true, OnPlain)                       \
  QQC_ACCESS_HOOK(unaligned_read, size, false, OnRange)             \
  QQC_ACCESS_HOOK(unaligned_write, size, true, OnRange)             \
  QQC_ACCESS_HOOK(volatile_read, size, false, OnVolatile)           \
  QQC_ACCESS_HOOK(volatile_write, size, true, OnVolatile)           \
  QQC_ACCESS_HOOK(unaligned_volatile_read, size, false, OnVolatile) \
  QQC_ACCESS_HOOK(unaligned_volatile_write, size, true, OnVolatile)

QQC_ACCESS_HOOKS(1)
QQC_ACCESS_HOOKS(2)
QQC_ACCESS_HOOKS(4)
QQC_ACCESS_HOOKS(8)
QQC_ACCESS_HOOKS(16)

QQC_HOOK void __tsan_vptr_read(void** pointer) {
  OnRange(pointer, sizeof *pointer, false, QQC_CALLER);
}

// A destructor stores the pointer that is there already, which is no write.
QQC_HOOK void __tsan_vptr_update(void** pointer, void* table) {
  if (*pointer != table) OnRange(pointer, sizeof *pointer, true, QQC_CALLER);
}

QQC_HOOK void* __tsan_memmove(void* to, const void* from, size_t size) {
  if (size == 0) return to;
  OnPlain(from, size, false, QQC_CALLER);
  OnPlain(to, size, true, QQC_CALLER);
  return std::memmove(to, from, size);
}

QQC_HOOK void* __tsan_memcpy(void* to, const void* from, size_t size)
    __attribute__((alias("__tsan_memmove")));

QQC_HOOK void* __tsan_memset(void* to, int byte, size_t size) {
  if (size > 0) OnPlain(to, size, true, QQC_CALLER);
  return std::memset(to, byte, size);
}

QQC_HOOK void __tsan_acquire(void* address) { OnAnnotation(address, false); }
QQC_HOOK void __tsan_release(void* address) { OnAnnotation(address, true); }

QQC_HOOK void __tsan_mutex_post_lock(void* mutex, unsigned flags, int /*recursion*/) {
  constexpr unsigned kTryLockFailed = 1 << 5;
  if ((flags & kTryLockFailed) == 0) OnAnnotation(mutex, false);
}

QQC_HOOK int __tsan_mutex_pre_unlock(void* mutex, unsigned /*flags*/) {
  OnAnnotation(mutex, true);
  return 0;
}

QQC_HOOK void AnnotateHappensBefore(const char* /*file*/, int /*line*/, void* address) {
  OnAnnotation(address, true);
}

QQC_HOOK void AnnotateHappensAfter(const char* /*file*/, int /*line*/, void* address) {
  OnAnnotation(address, false);
}

// The rest only tune ThreadSanitizer's own reports. They exist so that annotated code links.
#define QQC_UNUSED_HOOK(name) \
  QQC_HOOK void name() {}

QQC_UNUSED_HOOK(__tsan_func_entry)
QQC_UNUSED_HOOK(__tsan_func_exit)
QQC_UNUSED_HOOK(__tsan_ignore_thread_begin)
QQC_UNUSED_HOOK(__tsan_ignore_thread_end)
QQC_UNUSED_HOOK(__tsan_mutex_create)
QQC_UNUSED_HOOK(__tsan_mutex_destroy)
QQC_UNUSED_HOOK(__tsan_mutex_pre_lock)
QQC_UNUSED_HOOK(__tsan_mutex_post_unlock)
QQC_UNUSED_HOOK(__tsan_mutex_pre_signal)
QQC_UNUSED_HOOK(__tsan_mutex_post_signal)
QQC_UNUSED_HOOK(__tsan_mutex_pre_divert)
QQC_UNUSED_HOOK(__tsan_mutex_post_divert)
QQC_UNUSED_HOOK(AnnotateBenignRace)
QQC_UNUSED_HOOK(AnnotateBenignRaceSized)
QQC_UNUSED_HOOK(AnnotateIgnoreReadsBegin)
QQC_UNUSED_HOOK(AnnotateIgnoreReadsEnd)
QQC_UNUSED_HOOK(AnnotateIgnoreWritesBegin)
QQC_UNUSED_HOOK(AnnotateIgnoreWritesEnd)
QQC_UNUSED_HOOK(AnnotateRWLockCreate)
QQC_UNUSED_HOOK(AnnotateRWLockDestroy)
QQC_UNUSED_HOOK(AnnotateRWLockAcquired)
QQC_UNUSED_HOOK(AnnotateRWLockReleased)

}  // namespace qqc::runtime::hooks
