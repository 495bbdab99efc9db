// syscall(). A system call that has a hook goes to it, so that it makes no difference how the code
// under test asks. membarrier is here because it has no function of its own.
#include <linux/membarrier.h>
#include <sys/mman.h>
#include <sys/random.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/time.h>
#include <unistd.h>

#include <bit>
#include <csignal>
#include <cstdarg>

#include "harness/runtime/hooks/clocks.h"
#include "harness/runtime/hooks/futexes.h"
#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

// A register, as whatever type the call takes.
struct SystemArgument {
  template <class T>
  operator T() const {  // NOLINT(google-explicit-constructor)
    if constexpr (std::is_pointer_v<T>) {
      return PointerTo<std::remove_pointer_t<T>>(value);
    } else {
      return static_cast<T>(value);
    }
  }

  Address value = 0;
};
using SystemArguments = std::array<SystemArgument, 6>;

// The registrations of membarrier. Start-up and shared libraries remember that they have made one.
constinit int lasting_registrations = 0;
constinit PerExecution<int> registrations;

// The threads of a scenario have their ids before the main thread starts them.
bool HasStarted(ThreadId id) {
  const Execution& execution = scheduler.execution();
  return id == 0 || id > execution.scenario.threads ||
         scheduler.threads()[0].WaitsFor(WaitReason::kScenario);
}

// Each thread passes a full fence, at some point between its last step and its next.
void FenceAllThreads(const Caller& caller) {
  const ThreadId self = caller.thread().id;
  caller.Step(EventKind::kFence, nullptr);
  scheduler.Touch(Footprint::kEverything);
  caller.Record(0, 0);
  memory::RaceWatch& races = memory.races();
  races.OnFence(self, MemoryOrder::kSeqCst);
  memory::ClockId before = memory::VectorClocks::kZero;
  races.Release(self, before);
  for (ThreadId id = 0; id < scheduler.threads().count(); ++id) {
    if (id == self || !HasStarted(id)) continue;
    races.OnRemoteFence(self, id);
    races.Acquire(id, before);
  }
}

long MemoryBarrier(Address pc, int command, unsigned flags) {
  constexpr int kNeedRegistration =
      MEMBARRIER_CMD_PRIVATE_EXPEDITED | MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE;
  constexpr int kFences =
      kNeedRegistration | MEMBARRIER_CMD_GLOBAL | MEMBARRIER_CMD_GLOBAL_EXPEDITED;
  // Each is the bit after that of its fence.
  constexpr int kRegistrations = (kFences & ~MEMBARRIER_CMD_GLOBAL) << 1;
  if (flags != 0) return FailWith(EINVAL);
  if (command == MEMBARRIER_CMD_QUERY) return kFences | kRegistrations;
  if (!std::has_single_bit(static_cast<unsigned>(command)) ||
      (command & (kFences | kRegistrations)) == 0)
    return FailWith(EINVAL);
  scheduler.Touch(Footprint::kHeap);
  if ((command & kRegistrations) != 0) {
    (loaded_code.program.Has(pc) ? *registrations : lasting_registrations) |= command;
    return 0;
  }
  if ((command & kNeedRegistration) != 0 &&
      ((*registrations | lasting_registrations) & command << 1) == 0)
    return FailWith(EPERM);
  FenceAllThreads(Caller(pc));
  return 0;
}

const char* NameIfRefused(long number) {
#define QQC_REFUSED_SYSTEM_CALL(name) \
  case SYS_##name:                    \
    return "the system call " #name
  switch (number) {
    QQC_REFUSED_SYSTEM_CALL(adjtimex);
    QQC_REFUSED_SYSTEM_CALL(clock_adjtime);
    QQC_REFUSED_SYSTEM_CALL(clock_settime);
    QQC_REFUSED_SYSTEM_CALL(clone);
    QQC_REFUSED_SYSTEM_CALL(clone3);
    QQC_REFUSED_SYSTEM_CALL(exit);
    QQC_REFUSED_SYSTEM_CALL(fork);
    QQC_REFUSED_SYSTEM_CALL(futex_waitv);
    QQC_REFUSED_SYSTEM_CALL(io_setup);
    QQC_REFUSED_SYSTEM_CALL(io_uring_setup);
    QQC_REFUSED_SYSTEM_CALL(rseq);
    QQC_REFUSED_SYSTEM_CALL(rt_tgsigqueueinfo);
    QQC_REFUSED_SYSTEM_CALL(sched_setattr);
    QQC_REFUSED_SYSTEM_CALL(semop);
    QQC_REFUSED_SYSTEM_CALL(set_robust_list);
    QQC_REFUSED_SYSTEM_CALL(set_tid_address);
    QQC_REFUSED_SYSTEM_CALL(settimeofday);
    QQC_REFUSED_SYSTEM_CALL(tgkill);
    QQC_REFUSED_SYSTEM_CALL(timer_create);
    QQC_REFUSED_SYSTEM_CALL(timerfd_create);
    QQC_REFUSED_SYSTEM_CALL(tkill);
    QQC_REFUSED_SYSTEM_CALL(vfork);
    default:
      return nullptr;
  }
}

// Gives nothing for a call that is left to the kernel.
std::optional<long> CallVirtually(Address pc, long number, const SystemArguments& a) {
  switch (number) {
    case SYS_futex:
      return Futex(Caller(pc), {a[0], a[1], a[2], a[3], a[4], a[5]});
    case SYS_membarrier:
      return MemoryBarrier(pc, a[0], a[1]);
    case SYS_gettid:
      return gettid();
    case SYS_sched_yield:
      YieldFrom(pc);
      return 0;
    case SYS_getrandom:
      return getrandom(a[0], a[1], a[2]);
    case SYS_getcpu:
      return getcpu(a[0], a[1]);
    case SYS_sched_setaffinity:
      return sched_setaffinity(a[0], a[1], a[2]);
    case SYS_sched_getaffinity:  // It returns the size of the kernel's set.
      return sched_getaffinity(a[0], a[1], a[2]) == 0 ? long{sizeof(long)} : -1;
    case SYS_sched_setscheduler:
      return sched_setscheduler(a[0], a[1], a[2]);
    case SYS_sched_getscheduler:
      return sched_getscheduler(a[0]);
    case SYS_sched_setparam:
      return sched_setparam(a[0], a[1]);
    case SYS_sched_getparam:
      return sched_getparam(a[0], a[1]);
    case SYS_setpriority:
      return setpriority(a[0], a[1], a[2]);
    case SYS_clock_gettime:
      return clock_gettime(a[0], a[1]);
    case SYS_clock_getres:
      return clock_getres(a[0], a[1]);
    case SYS_gettimeofday:
      return gettimeofday(a[0], a[1]);
    case SYS_time:
      return time(a[0]);
    case SYS_nanosleep:
      return nanosleep(a[0], a[1]);
    case SYS_clock_nanosleep:
      return ThroughErrno(clock_nanosleep(a[0], a[1], a[2], a[3]));
    case SYS_mmap:
      return static_cast<long>(AddressOf(mmap(a[0], a[1], a[2], a[3], a[4], a[5])));
    case SYS_mremap:
      return static_cast<long>(AddressOf(mremap(a[0], a[1], a[2], a[3], a[4].value)));
    case SYS_munmap:
      return munmap(a[0], a[1]);
    case SYS_mprotect:
      return mprotect(a[0], a[1], a[2]);
    case SYS_madvise:
      return madvise(a[0], a[1], a[2]);
    case SYS_exit_group:
      _exit(a[0]);
    default:
      if (const char* const name = NameIfRefused(number)) RefuseCall(name);
      return std::nullopt;
  }
}

}  // namespace

QQC_HOOK long syscall(long number, ...) noexcept {
  SystemArguments a;
  va_list arguments;
  va_start(arguments, number);
  for (SystemArgument& argument : a) argument.value = va_arg(arguments, Address);
  va_end(arguments);
  if (thread_under_test != nullptr) {
    // The others may keep state that no step shows.
    if (number != SYS_futex && number != SYS_sched_yield && number != SYS_gettid &&
        number != SYS_membarrier)
      thread_under_test->rounds.Stop();
    if (const std::optional<long> result = CallVirtually(QQC_CALLER, number, a)) return *result;
  } else if (number == SYS_clone || number == SYS_clone3) {
    BeforeRealThread("clone");
  } else if (number == SYS_membarrier && (!finished_start_up || scheduler.running() != nullptr)) {
    lasting_registrations |= static_cast<int>(a[0].value);
  }
  return QQC_REAL(syscall)(number, a[0].value, a[1].value, a[2].value, a[3].value, a[4].value,
                           a[5].value);
}

}  // namespace qqc::runtime::hooks
