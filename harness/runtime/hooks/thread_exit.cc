// How a thread ends.
//
// pthread_exit unwinds the stack by force, as glibc's does, which runs destructors. Code that is
// built without exceptions has pthread_cleanup_push register a jump buffer instead. When unwinding
// reaches that frame it jumps there, and the handler calls __pthread_unwind_next to go on.
#include <csetjmp>

#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/thread_state.h"

extern "C" {
void __pthread_register_cancel(__pthread_unwind_buf_t* handler);
void __pthread_unregister_cancel(__pthread_unwind_buf_t* handler);
void __pthread_register_cancel_defer(__pthread_unwind_buf_t* handler);
void __pthread_unregister_cancel_restore(__pthread_unwind_buf_t* handler);
[[noreturn]] void __pthread_unwind_next(__pthread_unwind_buf_t* handler);
}

namespace qqc::runtime::hooks {
namespace {

// What a handler's buffer has room for.
enum HandlerField : uint8_t { kOuterHandler, kStackPointerOfHandler, kEarlierCancelType };

void PushHandler(const Caller& caller, __pthread_unwind_buf_t* handler, void* frame) {
  handler->__pad[kOuterHandler] =
      std::exchange(StateOfThread(caller.thread().id).cleanup_handlers, handler);
  // Above the hook's frame are the saved frame pointer and the return address.
  handler->__pad[kStackPointerOfHandler] = static_cast<void**>(frame) + 2;
}

void PopHandler(ThreadId id, const __pthread_unwind_buf_t* handler) {
  StateOfThread(id).cleanup_handlers =
      static_cast<__pthread_unwind_buf_t*>(handler->__pad[kOuterHandler]);
}

// The process lives on until all its other threads have ended, even detached ones.
[[noreturn]] void ExitMain(VirtualThread& main) {
  threads::Scheduler::RunCleanups(main, main.cleanups);
  StateOfThread(0).has_exited = true;
  main.finished_at = scheduler.now();
  memory.races().Release(0, StateOf(PointerTo(HandleOf(0))).released);
  scheduler.Touch(Footprint::Bit(HandleOf(0)));
  scheduler.Wake(WaitReason::kThread, HandleOf(0));
  for (ThreadId id = 1; id < scheduler.threads().count(); ++id) {
    if (!HasEnded(scheduler.threads()[id]))
      scheduler.Block(main, {WaitReason::kThread, HandleOf(id)});
  }
  library_state.end_main(main);
  __builtin_unreachable();
}

// The unwinder asks this before it leaves each frame.
_Unwind_Reason_Code StopUnwinding(int /*version*/, _Unwind_Action actions,
                                  _Unwind_Exception_Class /*kind*/,
                                  _Unwind_Exception* /*exception*/, _Unwind_Context* context,
                                  void* thread) {
  VirtualThread& self = *static_cast<VirtualThread*>(thread);
  const Address stack_pointer = _Unwind_GetCFA(context);
  const bool is_done = (actions & _UA_END_OF_STACK) != 0 || !self.stack.Has(stack_pointer);
  __pthread_unwind_buf_t* const handler = StateOfThread(self.id).cleanup_handlers;
  if (handler != nullptr &&
      (is_done || stack_pointer >= AddressOf(handler->__pad[kStackPointerOfHandler]))) {
    PopHandler(self.id, handler);
    // NOLINTNEXTLINE(cert-err52-cpp): the buffer begins like a jmp_buf that has no signal mask.
    std::longjmp(reinterpret_cast<__jmp_buf_tag*>(handler->__cancel_jmp_buf), 1);
  }
  if (!is_done) return _URC_NO_REASON;
  HarnessScope::Set(nullptr);
  if (self.id == 0) ExitMain(self);
  scheduler.Finish(self);
}

void FailAsSwallowed(_Unwind_Reason_Code /*reason*/, _Unwind_Exception* /*exception*/) {
  HarnessScope::Set(nullptr);
  scheduler.Fail(
      {.kind = FailureKind::kCrash,
       .message = "it catches the exception of pthread_exit and does not throw it again"});
}

[[noreturn]] void Unwind(VirtualThread& self) {
  _Unwind_Exception* exception = nullptr;
  {
    const HarnessScope scope;
    exception = &StateOfThread(self.id).exit_exception;
  }
  *exception = {};
  exception->exception_cleanup = FailAsSwallowed;
  _Unwind_ForcedUnwind(exception, StopUnwinding, &self);
  RefuseCall("pthread_exit below a function that cannot be unwound");
}

// The last of a thread's cleanups, so it runs with the hooks on.
void CleanUpThread(void* /*unused*/) {
  VirtualThread& self = *thread_under_test;
  ThreadState& state = StateOfThread(self.id);
  DestroyKeyValues(self.id);
  // A key's destructor may have been the first to use a thread_local.
  for (std::vector<threads::Cleanup>* cleanups : {&self.cleanups, &state.futures, &self.cleanups})
    threads::Scheduler::RunCleanups(self, *cleanups);
  HarnessScope::Set(&self);
  const Caller caller(0);
  AbandonRobustMutexes(caller);
  // The destructors of statics may still use those of the main thread.
  if (self.id != 0) RetireThreadLocals(caller);
}

}  // namespace

void CleanUpAtEnd(VirtualThread& thread) {
  if (!std::exchange(StateOfThread(thread.id).cleans_up_at_end, true))
    thread.cleanups.insert(thread.cleanups.begin(), {CleanUpThread, nullptr});
}

QQC_HOOK void pthread_exit(void* result) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) {
    QQC_REAL(pthread_exit)(result);
    __builtin_unreachable();
  }
  if (self->id == 0 ? library_state.end_main == nullptr
                    : self->id <= scheduler.execution().scenario.threads)
    RefuseCall("pthread_exit in a thread that runs a structure's calls");
  self->result = result;
  Unwind(*self);
}

QQC_HOOK void __pthread_unwind_next(__pthread_unwind_buf_t* handler) {
  if (thread_under_test != nullptr) Unwind(*thread_under_test);
  QQC_REAL(__pthread_unwind_next)(handler);
  __builtin_unreachable();
}

QQC_HOOK void __pthread_register_cancel(__pthread_unwind_buf_t* handler) {
  QQC_ENTER(__pthread_register_cancel, handler);
  PushHandler(caller, handler, __builtin_frame_address(0));
}

QQC_HOOK void __pthread_unregister_cancel(__pthread_unwind_buf_t* handler) {
  QQC_ENTER(__pthread_unregister_cancel, handler);
  PopHandler(caller.thread().id, handler);
}

QQC_HOOK void __pthread_register_cancel_defer(__pthread_unwind_buf_t* handler) {
  QQC_ENTER(__pthread_register_cancel_defer, handler);
  PushHandler(caller, handler, __builtin_frame_address(0));
  const int type =
      std::exchange(StateOfThread(caller.thread().id).cancel_type, PTHREAD_CANCEL_DEFERRED);
  handler->__pad[kEarlierCancelType] = PointerTo(static_cast<Address>(type));
}

QQC_HOOK void __pthread_unregister_cancel_restore(__pthread_unwind_buf_t* handler) {
  QQC_ENTER(__pthread_unregister_cancel_restore, handler);
  PopHandler(caller.thread().id, handler);
  StateOfThread(caller.thread().id).cancel_type =
      static_cast<int>(AddressOf(handler->__pad[kEarlierCancelType]));
}

}  // namespace qqc::runtime::hooks
