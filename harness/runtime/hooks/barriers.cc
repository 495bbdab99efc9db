// pthread barriers.
#include "harness/runtime/hooks/locks.h"

namespace qqc::runtime::hooks {
namespace {

// No function gives the number of threads. It is the third word of glibc's barrier.
int32_t& PartiesOf(pthread_barrier_t& barrier) { return reinterpret_cast<int32_t*>(&barrier)[2]; }

}  // namespace

template <>
struct Lifetime<pthread_barrier_t> {
  static constexpr const char* kName = "barrier";
  static bool IsDestroyed(pthread_barrier_t& barrier) { return PartiesOf(barrier) <= 0; }
  static void MarkDestroyed(pthread_barrier_t& barrier) { PartiesOf(barrier) = 0; }
};

QQC_HOOK int pthread_barrier_init(pthread_barrier_t* barrier,
                                  const pthread_barrierattr_t* attributes,
                                  unsigned parties) noexcept {
  BeginLife(barrier);
  return QQC_REAL(pthread_barrier_init)(barrier, attributes, parties);
}

QQC_HOOK int pthread_barrier_destroy(pthread_barrier_t* barrier) noexcept {
  QQC_ENTER(pthread_barrier_destroy, barrier);
  CheckDestroyable(barrier);
  FailIfWaitedOn(barrier, "barrier", WaitReason::kBarrier);
  return EndLife(caller, barrier);
}

// Any thread that leaves may destroy the barrier at once, since glibc then waits for the others to
// leave. So the last to arrive does for them all that they would need the barrier for.
QQC_HOOK int pthread_barrier_wait(pthread_barrier_t* barrier) noexcept {
  QQC_ENTER(pthread_barrier_wait, barrier);
  const ThreadId self = caller.thread().id;
  caller.Step(EventKind::kArrive, barrier);
  CheckAlive(barrier);
  memory::SyncObject& state = StateOf(barrier);
  memory.races().Release(self, state.released_shared);
  ++state.count;
  caller.Record(state.count - 1, state.count);
  if (state.count < PartiesOf(*barrier)) {
    scheduler.Block(caller.thread(), {WaitReason::kBarrier, AddressOf(barrier)});
    return 0;
  }
  state.count = 0;
  const memory::ClockId arrivals =
      std::exchange(state.released_shared, memory::VectorClocks::kZero);
  threads::ThreadTable& threads = scheduler.threads();
  for (ThreadId id = 0; id < threads.count(); ++id) {
    const bool waits = threads[id].WaitsFor(WaitReason::kBarrier) &&
                       threads[id].wait.address == AddressOf(barrier);
    if (waits || id == self) memory.races().Acquire(id, arrivals);
  }
  scheduler.Wake(WaitReason::kBarrier, AddressOf(barrier));
  return PTHREAD_BARRIER_SERIAL_THREAD;
}

}  // namespace qqc::runtime::hooks
