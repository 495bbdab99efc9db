// Starting and joining threads, and who a thread is. std::thread and std::jthread come here.
#include <pthread.h>
#include <sched.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <cerrno>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

// The machine that the code under test sees, wherever it runs.
constexpr int kProcessors = 4;
constexpr pid_t kFirstThreadId = 1000;

constinit bool started_thread_at_start_up = false;

VirtualThread* ThreadOf(pthread_t handle) {
  const std::optional<ThreadId> id = ThreadOfHandle(handle);
  return id ? &scheduler.threads()[*id] : nullptr;
}

void NoteOtherThread(const Caller& caller, EventKind kind, ThreadId other) {
  scheduler.Note(caller.thread(),
                 {.after = other, .pc = static_cast<uint32_t>(caller.pc()), .kind = kind});
}

ThreadId Identify(const Caller& caller) {
  scheduler.execution().traits.knew_its_thread = true;
  return caller.thread().id;
}

}  // namespace

constinit uint32_t real_yield_odds = 0;

void JostleRealThread() {
  if (real_yield_odds != 0 && base::HashStep(__builtin_ia32_rdtsc(), 0) % real_yield_odds == 0)
    sched_yield();
}

bool StartedThreadAtStartUp() { return started_thread_at_start_up; }

QQC_HOOK int pthread_create(pthread_t* handle, const pthread_attr_t* attributes,
                            void* (*body)(void*), void* argument) noexcept {
  if (starting_up) started_thread_at_start_up = true;
  QQC_ENTER(pthread_create, handle, attributes, body, argument);
  VirtualThread& child = scheduler.StartNext(body, argument);
  int detach_state = PTHREAD_CREATE_JOINABLE;
  if (attributes != nullptr) pthread_attr_getdetachstate(attributes, &detach_state);
  child.detached = detach_state == PTHREAD_CREATE_DETACHED;
  NoteOtherThread(caller, EventKind::kSpawn, child.id);
  memory.races().OnSpawn(caller.thread().id, child.id);
  memory.Check(AddressOf(handle), sizeof *handle, EventKind::kWrite);
  *handle = HandleOf(child.id);
  // The child may run before whatever comes next.
  caller.thread().holds_turn = caller.thread().indivisible_depth > 0;
  return 0;
}

QQC_HOOK int pthread_join(pthread_t handle, void** result) {
  QQC_ENTER(pthread_join, handle, result);
  if (ThreadOf(handle) == nullptr) return ESRCH;
  VirtualThread& child = *ThreadOf(handle);
  if (&child == &caller.thread()) return EDEADLK;
  if (child.detached || child.joined) return EINVAL;
  scheduler.Touch(Footprint::Bit(handle));
  if (child.state != VirtualThread::State::kFinished) {
    scheduler.Block(caller.thread(), {WaitReason::kThread, handle});
  }
  child.joined = true;
  NoteOtherThread(caller, EventKind::kJoin, child.id);
  memory.races().OnJoin(caller.thread().id, child.id);
  if (result != nullptr) *result = child.result;
  return 0;
}

QQC_HOOK int pthread_detach(pthread_t handle) noexcept {
  QQC_ENTER(pthread_detach, handle);
  if (ThreadOf(handle) == nullptr) return ESRCH;
  ThreadOf(handle)->detached = true;
  return 0;
}

QQC_HOOK void pthread_exit(void* result) {
  if (VirtualThread* const self = thread_under_test) {
    self->result = result;
    scheduler.Finish(*self);
  }
  QQC_REAL(pthread_exit)(result);
  __builtin_unreachable();
}

QQC_HOOK int pthread_cancel(pthread_t handle) {
  QQC_ENTER(pthread_cancel, handle);
  scheduler.Refuse("pthread_cancel is not supported");
}

QQC_HOOK pthread_t pthread_self() noexcept {
  QQC_ENTER(pthread_self);
  return HandleOf(Identify(caller));
}

QQC_HOOK pid_t gettid() noexcept {
  QQC_ENTER(gettid);
  return kFirstThreadId + static_cast<pid_t>(Identify(caller));
}

QQC_HOOK int sched_getcpu() noexcept {
  QQC_ENTER(sched_getcpu);
  return static_cast<int>(Identify(caller)) % kProcessors;
}

QQC_HOOK int get_nprocs() noexcept {
  if (starting_up) return kProcessors;
  QQC_ENTER(get_nprocs);
  return kProcessors;
}

QQC_HOOK long sysconf(int name) noexcept {
  const bool counts_processors = name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF;
  const bool is_under_test = starting_up || thread_under_test != nullptr;
  return counts_processors && is_under_test ? kProcessors : QQC_REAL(sysconf)(name);
}

// The real ones would take a virtual thread's handle for a pointer.
QQC_HOOK int pthread_setschedparam(pthread_t handle, int policy,
                                   const sched_param* priority) noexcept {
  QQC_ENTER(pthread_setschedparam, handle, policy, priority);
  return 0;
}

QQC_HOOK int pthread_getschedparam(pthread_t handle, int* policy, sched_param* priority) noexcept {
  QQC_ENTER(pthread_getschedparam, handle, policy, priority);
  *policy = SCHED_OTHER;
  *priority = {};
  return 0;
}

QQC_HOOK int pthread_getname_np(pthread_t handle, char* name, size_t size) noexcept {
  QQC_ENTER(pthread_getname_np, handle, name, size);
  *name = '\0';
  return 0;
}

QQC_HOOK int pthread_setname_np(pthread_t handle, const char* name) noexcept {
  QQC_ENTER(pthread_setname_np, handle, name);
  return 0;
}

QQC_HOOK int pthread_setaffinity_np(pthread_t handle, size_t size, const cpu_set_t* set) noexcept {
  QQC_ENTER(pthread_setaffinity_np, handle, size, set);
  return 0;
}

}  // namespace qqc::runtime::hooks
