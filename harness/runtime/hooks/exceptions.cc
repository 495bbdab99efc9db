// An exception that an exception_ptr carries to another thread, as a future's does, is destroyed by
// whichever lets go of it last. libstdc++ counts its owners with atomics that we cannot see, so
// these tell the race detector.
#include <cstring>
#include <exception>

#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {
namespace {

// An exception_ptr is one pointer, to the exception.
void LetGoOf(const void* exception_pointer) {
  const void* exception = nullptr;
  std::memcpy(static_cast<void*>(&exception), exception_pointer, sizeof exception);
  if (thread_under_test == nullptr || exception == nullptr) return;
  const Caller caller(0);
  memory::ClockId& owners = StateOf(exception).released_shared;
  memory.races().Acquire(caller.thread().id, owners);
  memory.races().Release(caller.thread().id, owners);
}

}  // namespace

QQC_HOOK void ReleaseException(void* pointer) asm(
    "_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv");

void ReleaseException(void* pointer) {
  LetGoOf(pointer);
  QQC_REAL_NAMED(ReleaseException, "_ZNSt15__exception_ptr13exception_ptr10_M_releaseEv")(pointer);
}

QQC_HOOK void __cxa_end_catch() {
  // Dropping this pointer passes through the hook above.
  if (thread_under_test != nullptr) std::current_exception();
  QQC_REAL(__cxa_end_catch)();
}

}  // namespace qqc::runtime::hooks
