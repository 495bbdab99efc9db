// What libraries tell ThreadSanitizer. It does nothing in the program that ships, so it orders
// nothing here. Only a race that is declared benign is excused.
#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {

QQC_HOOK void AnnotateBenignRaceSized(const char* /*file*/, int /*line*/, const void* address,
                                      size_t size, const char* /*description*/) {
  if (thread_under_test == nullptr && !starting_up) return;
  const HarnessScope scope;
  memory.races().DeclareBenign({AddressOf(address), size}, starting_up);
}

QQC_HOOK void AnnotateBenignRace(const char* file, int line, const void* address,
                                 const char* description) {
  AnnotateBenignRaceSized(file, line, address, 1, description);
}

#define QQC_UNUSED_HOOK(name) \
  QQC_HOOK uintptr_t name() { return 0; }

QQC_UNUSED_HOOK(__tsan_acquire)
QQC_UNUSED_HOOK(__tsan_release)
QQC_UNUSED_HOOK(__tsan_mutex_create)
QQC_UNUSED_HOOK(__tsan_mutex_destroy)
QQC_UNUSED_HOOK(__tsan_mutex_pre_lock)
QQC_UNUSED_HOOK(__tsan_mutex_post_lock)
QQC_UNUSED_HOOK(__tsan_mutex_pre_unlock)
QQC_UNUSED_HOOK(__tsan_mutex_post_unlock)
QQC_UNUSED_HOOK(__tsan_mutex_pre_signal)
QQC_UNUSED_HOOK(__tsan_mutex_post_signal)
QQC_UNUSED_HOOK(__tsan_mutex_pre_divert)
QQC_UNUSED_HOOK(__tsan_mutex_post_divert)
QQC_UNUSED_HOOK(__tsan_check_no_mutexes_held)
QQC_UNUSED_HOOK(__tsan_external_register_tag)
QQC_UNUSED_HOOK(__tsan_external_register_header)
QQC_UNUSED_HOOK(__tsan_external_assign_tag)
QQC_UNUSED_HOOK(__tsan_external_read)
QQC_UNUSED_HOOK(__tsan_external_write)
QQC_UNUSED_HOOK(__tsan_get_current_fiber)
QQC_UNUSED_HOOK(__tsan_create_fiber)
QQC_UNUSED_HOOK(__tsan_destroy_fiber)
QQC_UNUSED_HOOK(__tsan_switch_to_fiber)
QQC_UNUSED_HOOK(__tsan_set_fiber_name)
QQC_UNUSED_HOOK(__tsan_flush_memory)
QQC_UNUSED_HOOK(__tsan_ignore_thread_begin)
QQC_UNUSED_HOOK(__tsan_ignore_thread_end)
QQC_UNUSED_HOOK(__tsan_func_entry)
QQC_UNUSED_HOOK(__tsan_func_exit)
QQC_UNUSED_HOOK(AnnotateHappensBefore)
QQC_UNUSED_HOOK(AnnotateHappensAfter)
QQC_UNUSED_HOOK(AnnotateCondVarSignal)
QQC_UNUSED_HOOK(AnnotateCondVarSignalAll)
QQC_UNUSED_HOOK(AnnotateCondVarWait)
QQC_UNUSED_HOOK(AnnotateMutexIsNotPHB)
QQC_UNUSED_HOOK(AnnotateMutexIsUsedAsCondVar)
QQC_UNUSED_HOOK(AnnotateRWLockCreate)
QQC_UNUSED_HOOK(AnnotateRWLockCreateStatic)
QQC_UNUSED_HOOK(AnnotateRWLockDestroy)
QQC_UNUSED_HOOK(AnnotateRWLockAcquired)
QQC_UNUSED_HOOK(AnnotateRWLockReleased)
QQC_UNUSED_HOOK(AnnotateTraceMemory)
QQC_UNUSED_HOOK(AnnotateFlushState)
QQC_UNUSED_HOOK(AnnotateNewMemory)
QQC_UNUSED_HOOK(AnnotateNoOp)
QQC_UNUSED_HOOK(AnnotateExpectRace)
QQC_UNUSED_HOOK(AnnotateFlushExpectedRaces)
QQC_UNUSED_HOOK(AnnotateEnableRaceDetection)
QQC_UNUSED_HOOK(AnnotatePCQCreate)
QQC_UNUSED_HOOK(AnnotatePCQDestroy)
QQC_UNUSED_HOOK(AnnotatePCQPut)
QQC_UNUSED_HOOK(AnnotatePCQGet)
QQC_UNUSED_HOOK(AnnotateIgnoreReadsBegin)
QQC_UNUSED_HOOK(AnnotateIgnoreReadsEnd)
QQC_UNUSED_HOOK(AnnotateIgnoreWritesBegin)
QQC_UNUSED_HOOK(AnnotateIgnoreWritesEnd)
QQC_UNUSED_HOOK(AnnotateIgnoreSyncBegin)
QQC_UNUSED_HOOK(AnnotateIgnoreSyncEnd)
QQC_UNUSED_HOOK(AnnotatePublishMemoryRange)
QQC_UNUSED_HOOK(AnnotateUnpublishMemoryRange)
QQC_UNUSED_HOOK(AnnotateThreadName)
QQC_UNUSED_HOOK(AnnotateMemoryIsInitialized)
QQC_UNUSED_HOOK(AnnotateMemoryIsUninitialized)
QQC_UNUSED_HOOK(RunningOnValgrind)

}  // namespace qqc::runtime::hooks
