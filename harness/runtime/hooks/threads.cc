// Starting and joining threads, and who a thread is. std::thread and std::jthread come here.
#include <pthread.h>
#include <sched.h>
#include <unistd.h>

#include "harness/runtime/core/blind_spots.h"
#include "harness/runtime/hooks/clocks.h"
#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

constexpr pid_t kFirstThreadId = 1000;

constinit size_t start_up_stack_bytes = kStackBytes;
struct DefaultStack {
  size_t bytes = start_up_stack_bytes;
};
constinit PerExecution<DefaultStack> default_stack;

// The size is 0 unless one was set. The beginning is 0 unless memory was given too.
AddressRange StackIn(const pthread_attr_t& attributes) {
  void* begin = nullptr;
  size_t size = 0;
  pthread_attr_getstack(&attributes, &begin, &size);
  return {AddressOf(begin) + size == 0 ? 0 : AddressOf(begin), size};
}

// Returns null, with the error, if the attributes allow no thread.
[[gnu::noinline]] VirtualThread* StartWithAttributes(const Caller& caller,
                                                     const pthread_attr_t* given,
                                                     void* (*body)(void*), void* argument,
                                                     int& error) {
  pthread_attr_t defaults;
  pthread_attr_init(&defaults);
  const pthread_attr_t& attributes = given != nullptr ? *given : defaults;
  ThreadSettings settings = StateOfThread(caller.thread().id).settings;
  error = ReadSettings(attributes, settings);
  if (error != 0) return nullptr;
  const AddressRange stack = StackIn(attributes);
  if (stack.begin != 0) {
    NoteBlindSpot(
        static_cast<uint32_t>(caller.pc()),
        "the memory that pthread_attr_setstack gave a thread, which ran on another stack of "
        "that size",
        false);
  }
  const size_t bytes = stack.size != 0 ? stack.size : default_stack->bytes;
  if (bytes > kLargestStackBytes) RefuseCall("a stack of more than 4 GiB");
  VirtualThread& child = scheduler.StartNext(body, argument, PagesOf({0, bytes}).size);
  ChangeSettings(child.id) = settings;
  pthread_attr_getguardsize(&attributes, &StateOfThread(child.id).guard_bytes);
  int detach_state = PTHREAD_CREATE_JOINABLE;
  pthread_attr_getdetachstate(&attributes, &detach_state);
  child.detached = detach_state == PTHREAD_CREATE_DETACHED;
  return &child;
}

void NoteOtherThread(const Caller& caller, EventKind kind, ThreadId other) {
  scheduler.Note(caller.thread(),
                 {.after = other, .pc = static_cast<uint32_t>(caller.pc()), .kind = kind});
}

ThreadId Identify(const Caller& caller) {
  scheduler.execution().traits.knew_its_thread = true;
  return caller.thread().id;
}

// A thread ends here together with its last step. A real one takes a while longer, which a join
// that gives up can notice.
bool IsSlowToEnd(const VirtualThread& thread, Instant deadline) {
  bool& was_slow = StateOfThread(thread.id).was_slow_to_end;
  const Instant waited = std::max(deadline, scheduler.now()) - thread.finished_at;
  if (was_slow || waited >= threads::VirtualClock::kMostDelay) return false;
  return was_slow = scheduler.Choose(ChoiceKind::kSystem, 2) == 1;
}

// Returns whether the thread has ended by the deadline.
[[gnu::noinline]] bool AwaitEnd(const Caller& caller, const VirtualThread& thread,
                                Instant deadline) {
  const Address handle = HandleOf(thread.id);
  caller.StepUnchecked(EventKind::kTryJoin, PointerTo(handle));
  scheduler.Touch(Footprint::Bit(handle) | Footprint::kTime);
  const bool has_ended = HasEnded(thread) && !IsSlowToEnd(thread, deadline);
  caller.Record(has_ended, has_ended);
  if (has_ended || deadline == kDoNotWait) return has_ended;
  return scheduler.Block(caller.thread(), {WaitReason::kThread, handle, deadline});
}

int JoinBy(const Caller& caller, pthread_t handle, void** result, clockid_t clock,
           const timespec* time) {
  if (!CanWaitOn(clock)) return EINVAL;
  // glibc tries again and again if the time is not valid.
  const bool gives_up = time != nullptr && HasValidNanoseconds(*time);
  return JoinThread(caller, handle, result, gives_up ? DeadlineOn(clock, *time) : kForever);
}

}  // namespace

constinit uint32_t real_yield_odds = 0;

void JostleRealThread() {
  if (real_yield_odds != 0 && base::HashStep(__builtin_ia32_rdtsc(), 0) % real_yield_odds == 0)
    sched_yield();
}

VirtualThread* ThreadOf(pthread_t handle) {
  const std::optional<ThreadId> id = ThreadOfHandle(handle);
  const bool exists = id && *id < scheduler.threads().count() && handle == HandleOf(*id);
  return exists ? &scheduler.threads()[*id] : nullptr;
}

std::optional<ThreadId> ThreadOfKernelId(pid_t id) {
  const VirtualThread* const self = scheduler.running();
  if (id == 0) return self == nullptr ? 0 : self->id;
  const auto thread = static_cast<ThreadId>(id - kFirstThreadId);
  if (self != nullptr && thread < scheduler.threads().count()) return thread;
  return id == getpid() ? std::optional<ThreadId>(0) : std::nullopt;
}

pthread_t RealHandle(pthread_t handle) {
  return handle == HandleOf(0) ? QQC_REAL(pthread_self)() : handle;
}

pid_t KernelIdOf(ThreadId id) { return kFirstThreadId + static_cast<pid_t>(id); }

bool HasEnded(const VirtualThread& thread) {
  return thread.state == VirtualThread::State::kFinished ||
         (thread.id == 0 && StateOfThread(0).has_exited);
}

[[gnu::always_inline]] int StartThread(const Caller& caller, pthread_t* handle,
                                       const pthread_attr_t* attributes, void* (*body)(void*),
                                       void* argument) {
  VirtualThread* child = nullptr;
  if (attributes == nullptr && !HasChangedSettings()) {
    child = &scheduler.StartNext(body, argument, start_up_stack_bytes);
  } else {
    int error = 0;
    child = StartWithAttributes(caller, attributes, body, argument, error);
    if (child == nullptr) return error;
  }
  Output(handle, HandleOf(child->id));
  NoteOtherThread(caller, EventKind::kSpawn, child->id);
  memory.races().OnSpawn(caller.thread().id, child->id);
  // The child may run before whatever comes next.
  caller.thread().holds_turn = caller.thread().indivisible_depth > 0;
  return 0;
}

[[gnu::always_inline]] int JoinThread(const Caller& caller, pthread_t handle, void** result,
                                      Instant deadline) {
  VirtualThread* const found = ThreadOf(handle);
  if (found == nullptr) return ESRCH;
  VirtualThread& child = *found;
  if (&child == &caller.thread()) return deadline == kDoNotWait ? EBUSY : EDEADLK;
  if (child.detached || child.joined) return EINVAL;
  scheduler.Touch(Footprint::Bit(handle));
  if (deadline != kForever) {
    if (!AwaitEnd(caller, child, deadline)) return deadline == kDoNotWait ? EBUSY : ETIMEDOUT;
  } else if (!HasEnded(child)) {
    scheduler.Block(caller.thread(), {WaitReason::kThread, handle});
  }
  if (std::exchange(child.joined, true)) return EINVAL;
  NoteOtherThread(caller, EventKind::kJoin, child.id);
  if (child.id == 0) {
    memory.races().Acquire(caller.thread().id, StateOf(PointerTo(handle)).released);
  } else {
    memory.races().OnJoin(caller.thread().id, child.id);
  }
  if (result != nullptr) Output(result, child.result);
  return 0;
}

QQC_HOOK int pthread_create(pthread_t* handle, const pthread_attr_t* attributes,
                            void* (*body)(void*), void* argument) noexcept {
  if (thread_under_test == nullptr) BeforeRealThread("pthread_create");
  QQC_ENTER(pthread_create, handle, attributes, body, argument);
  return StartThread(caller, handle, attributes, body, argument);
}

QQC_HOOK int pthread_join(pthread_t handle, void** result) {
  QQC_ENTER(pthread_join, RealHandle(handle), result);
  return JoinThread(caller, handle, result, kForever);
}

QQC_HOOK int pthread_tryjoin_np(pthread_t handle, void** result) noexcept {
  QQC_ENTER(pthread_tryjoin_np, RealHandle(handle), result);
  return JoinThread(caller, handle, result, kDoNotWait);
}

QQC_HOOK int pthread_timedjoin_np(pthread_t handle, void** result, const timespec* time) {
  QQC_ENTER(pthread_timedjoin_np, RealHandle(handle), result, time);
  return JoinBy(caller, handle, result, CLOCK_REALTIME, time);
}

QQC_HOOK int pthread_clockjoin_np(pthread_t handle, void** result, clockid_t clock,
                                  const timespec* time) {
  QQC_ENTER(pthread_clockjoin_np, RealHandle(handle), result, clock, time);
  return JoinBy(caller, handle, result, clock, time);
}

QQC_HOOK int pthread_detach(pthread_t handle) noexcept {
  QQC_ENTER(pthread_detach, RealHandle(handle));
  if (ThreadOf(handle) == nullptr) return ESRCH;
  scheduler.Touch(Footprint::Bit(handle));
  return std::exchange(ThreadOf(handle)->detached, true) ? EINVAL : 0;
}

QQC_HOOK pthread_t pthread_self() noexcept {
  if (StartUpIsVirtual()) return HandleOf(0);
  QQC_ENTER(pthread_self);
  return HandleOf(Identify(caller));
}

QQC_HOOK pid_t gettid() noexcept {
  QQC_ENTER(gettid);
  return KernelIdOf(Identify(caller));
}

QQC_HOOK int pthread_getattr_np(pthread_t handle, pthread_attr_t* attributes) noexcept {
  QQC_ENTER(pthread_getattr_np, RealHandle(handle), attributes);
  const VirtualThread* const thread = ThreadOf(handle);
  if (thread == nullptr) return ESRCH;
  scheduler.execution().traits.knew_its_thread = true;
  scheduler.Touch(Footprint::Bit(handle));
  const ThreadState& state = StateOfThread(thread->id);
  const sched_param priority = {state.settings.priority};
  cpu_set_t processors = {};
  processors.__bits[0] = state.settings.processors;
  pthread_attr_init(attributes);
  pthread_attr_setstack(attributes, PointerTo(thread->stack.begin + kStackForHooks),
                        thread->stack.size - kStackForHooks);
  pthread_attr_setguardsize(attributes, state.guard_bytes);
  pthread_attr_setdetachstate(attributes,
                              thread->detached ? PTHREAD_CREATE_DETACHED : PTHREAD_CREATE_JOINABLE);
  pthread_attr_setschedpolicy(attributes, state.settings.policy);
  pthread_attr_setschedparam(attributes, &priority);
  return pthread_attr_setaffinity_np(attributes, sizeof processors, &processors);
}

// Of the default attributes, only the size of the stack is kept.
QQC_HOOK int pthread_setattr_default_np(const pthread_attr_t* attributes) noexcept {
  const AddressRange stack = StackIn(*attributes);
  if (starting_up && stack.begin == 0 && stack.size != 0)
    start_up_stack_bytes = PagesOf({0, std::min(stack.size, kLargestStackBytes)}).size;
  QQC_ENTER(pthread_setattr_default_np, attributes);
  if (stack.begin != 0) return EINVAL;
  ThreadSettings settings;
  int detach_state = PTHREAD_CREATE_JOINABLE;
  pthread_attr_getdetachstate(attributes, &detach_state);
  if (ReadSettings(*attributes, settings) != 0 ||
      settings.processors != ThreadSettings().processors ||
      detach_state != PTHREAD_CREATE_JOINABLE) {
    RefuseCall("pthread_setattr_default_np with an affinity or a detached state");
  }
  scheduler.Touch(Footprint::kHeap);
  ChangeSettings(caller.thread().id);
  if (stack.size != 0) default_stack->bytes = stack.size;
  return 0;
}

QQC_HOOK int pthread_getattr_default_np(pthread_attr_t* attributes) noexcept {
  QQC_ENTER(pthread_getattr_default_np, attributes);
  scheduler.Touch(Footprint::kHeap);
  pthread_attr_init(attributes);
  return pthread_attr_setstacksize(attributes, default_stack->bytes);
}

// The real one would answer with this machine's limit for a size that is not set.
QQC_HOOK int pthread_attr_getstacksize(const pthread_attr_t* attributes, size_t* size) noexcept {
  QQC_ENTER(pthread_attr_getstacksize, attributes, size);
  const size_t bytes = StackIn(*attributes).size;
  Output(size, bytes != 0 ? bytes : default_stack->bytes);
  return 0;
}

}  // namespace qqc::runtime::hooks
