// How a search tells the scheduler what to do.
#ifndef QQC_HARNESS_RUNTIME_CORE_STRATEGY_H_
#define QQC_HARNESS_RUNTIME_CORE_STRATEGY_H_

#include <cstdint>

#include "harness/runtime/core/event.h"
#include "harness/runtime/core/thread_set.h"
#include "harness/runtime/threads/virtual_thread.h"

namespace qqc::internal {

struct Decision {
  const PendingStep& NextStepOf(ThreadId id) const { return threads[id].pending; }
  bool Allows(ThreadId id) const { return (ready | waiting).Has(id) || stuck.Has(id); }

  ThreadSet ready;  // Never empty.
  // These can run too, and seldom should: they spin, have run for long, or would wake early.
  ThreadSet waiting;
  // Of all those, the ones that go round a loop which writes. Picking them may never end.
  ThreadSet polling;
  // These provably spin for ever. They are only for following a schedule whose run had no proof.
  ThreadSet stuck;
  ThreadId previous = 0;
  bool switch_preempts = false;  // Whether it is a preemption to pick another than `previous`.
  uint32_t index = 0;            // How many decisions came before.
  Footprint last;                // Of all that ran since the last decision.
  const VirtualThread* threads = nullptr;
};

class Strategy {
 public:
  virtual ~Strategy() = default;

  // An execution is about to start. The scheduler still holds the log of the one before.
  virtual void Begin() = 0;
  // A thread that the decision allows, or kNoThread to abandon the execution.
  virtual ThreadId Pick(const Decision& decision) = 0;
  // A number below `count`.
  virtual uint32_t Choose(uint32_t count) = 0;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_CORE_STRATEGY_H_
