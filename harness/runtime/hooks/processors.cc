// The processors of the virtual machine. Threads may share one, and move at any time, so each time
// that a thread asks where it is, the strategy chooses among those that its affinity allows.
#include <sched.h>
#include <sys/sysinfo.h>
#include <unistd.h>

#include <bit>
#include <cstring>

#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

bool MachineIsVirtual() { return thread_under_test != nullptr || StartUpIsVirtual(); }

bool CountIsVirtual() { return thread_under_test != nullptr || starting_up; }

uint32_t ChooseProcessor(const Caller& caller) {
  VirtualThread& self = caller.thread();
  scheduler.execution().traits.knew_its_thread = true;
  // Another thread may set the affinity.
  scheduler.Touch(Footprint::Bit(HandleOf(self.id)));
  ThreadState& state = StateOfThread(self.id);
  const uint32_t allowed = state.settings.processors;
  const auto count = static_cast<uint32_t>(std::popcount(allowed));
  // A loop that waits to be moved may leave, however alike its rounds look.
  if (count > 1) self.rounds.Stop();
  // The first choice is to stay, which makes for the plainest schedule.
  uint32_t moves = scheduler.Choose(ChoiceKind::kSystem, count);
  uint32_t processor = state.processor.value_or(self.id % kProcessors);
  while ((allowed >> processor & 1) == 0 || moves-- > 0) processor = (processor + 1) % kProcessors;
  state.processor = processor;
  return processor;
}

int SetAffinity(Address pc, std::optional<ThreadId> id, size_t size, const cpu_set_t* set) {
  if (!id) return ESRCH;
  const uint32_t processors = ProcessorsIn(set, size);
  if (processors == 0) return EINVAL;
  if (thread_under_test != nullptr && *id != thread_under_test->id) {
    // The other thread may first run where it likes.
    const Caller caller(pc);
    caller.StepUnchecked(EventKind::kSetAffinity, PointerTo(HandleOf(*id)));
    caller.Record(StateOfThread(*id).settings.processors, processors);
  }
  const HarnessScope scope;
  ChangeSettings(*id).processors = processors;
  return 0;
}

int GetAffinity(std::optional<ThreadId> id, size_t size, cpu_set_t* set) {
  if (size == 0 || size % sizeof set->__bits[0] != 0) return EINVAL;
  if (!id) return ESRCH;
  const HarnessScope scope;
  if (!starting_up) memory.Check(AddressOf(set), size, EventKind::kWrite);
  std::memset(set, 0, size);
  set->__bits[0] = ChangeSettings(*id).processors;
  return 0;
}

// At start-up there is only the main thread.
std::optional<ThreadId> OwnerOfHandle(pthread_t handle) {
  if (starting_up) return 0;
  const VirtualThread* const thread = ThreadOf(handle);
  return thread == nullptr ? std::nullopt : std::optional(thread->id);
}

}  // namespace

uint32_t ProcessorsIn(const cpu_set_t* set, size_t size) {
  return size == 0 ? 0 : *reinterpret_cast<const uint8_t*>(set) & ThreadSettings().processors;
}

QQC_HOOK int sched_getcpu() noexcept {
  if (StartUpIsVirtual()) return std::countr_zero(start_up_settings.processors);
  QQC_ENTER(sched_getcpu);
  return static_cast<int>(ChooseProcessor(caller));
}

QQC_HOOK int getcpu(unsigned* processor, unsigned* node) noexcept {
  if (!MachineIsVirtual()) return QQC_REAL(getcpu)(processor, node);
  if (processor != nullptr) *processor = static_cast<unsigned>(sched_getcpu());
  if (node != nullptr) *node = 0;
  return 0;
}

QQC_HOOK int get_nprocs() noexcept {
  return CountIsVirtual() ? int{kProcessors} : QQC_REAL(get_nprocs)();
}

QQC_HOOK int get_nprocs_conf() noexcept {
  return CountIsVirtual() ? int{kProcessors} : QQC_REAL(get_nprocs_conf)();
}

QQC_HOOK long sysconf(int name) noexcept {
  const bool counts_processors = name == _SC_NPROCESSORS_ONLN || name == _SC_NPROCESSORS_CONF;
  return counts_processors && CountIsVirtual() ? kProcessors : QQC_REAL(sysconf)(name);
}

QQC_HOOK int sched_setaffinity(pid_t thread, size_t size, const cpu_set_t* set) noexcept {
  if (!MachineIsVirtual()) return QQC_REAL(sched_setaffinity)(thread, size, set);
  return ThroughErrno(SetAffinity(QQC_CALLER, ThreadOfKernelId(thread), size, set));
}

QQC_HOOK int sched_getaffinity(pid_t thread, size_t size, cpu_set_t* set) noexcept {
  if (!MachineIsVirtual()) return QQC_REAL(sched_getaffinity)(thread, size, set);
  return ThroughErrno(GetAffinity(ThreadOfKernelId(thread), size, set));
}

QQC_HOOK int pthread_setaffinity_np(pthread_t handle, size_t size, const cpu_set_t* set) noexcept {
  if (!MachineIsVirtual()) return QQC_REAL(pthread_setaffinity_np)(RealHandle(handle), size, set);
  return SetAffinity(QQC_CALLER, OwnerOfHandle(handle), size, set);
}

QQC_HOOK int pthread_getaffinity_np(pthread_t handle, size_t size, cpu_set_t* set) noexcept {
  if (!MachineIsVirtual()) return QQC_REAL(pthread_getaffinity_np)(RealHandle(handle), size, set);
  return GetAffinity(OwnerOfHandle(handle), size, set);
}

}  // namespace qqc::runtime::hooks
