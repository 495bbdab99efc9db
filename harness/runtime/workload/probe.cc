// The runtime's side of qqc::Probe and qqc::Choose. On real threads the probe does nothing.
#include <qqc/internal/definition.h>

#include <cstdlib>

#include "harness/runtime/workload/executor.h"

namespace qqc::internal {

int ChooseNumber(int count) {
  if (count <= 1) return 0;
  if (thread_under_test == nullptr) return static_cast<int>(random() % count);
  VirtualThread& self = *thread_under_test;
  const HarnessScope scope;
  self.spin.Forget();
  return static_cast<int>(scheduler.Choose(static_cast<uint32_t>(count)));
}

void MarkWireEntry(const void* wire, bool into_leaf) {
  const VirtualThread* const self = thread_under_test;
  const HarnessScope scope;
  if (self != nullptr) Executor::running().EnterWire(*self, wire, into_leaf);
}

void MarkWireExit() {
  const VirtualThread* const self = thread_under_test;
  const HarnessScope scope;
  if (self != nullptr) Executor::running().LeaveWire(*self);
}

void BeginIndivisible() {
  VirtualThread* const self = thread_under_test;
  if (self != nullptr && self->indivisible_depth++ == 0) {
    self->indivisible_since = scheduler.heartbeat();
  }
}

void EndIndivisible() {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr || --self->indivisible_depth > 0) return;
  if (self->indivisible_since != scheduler.heartbeat()) self->holds_turn = false;
}

int CurrentOperation() {
  if (thread_under_test == nullptr) return -1;
  Executor::running().NoteEmitter();
  return thread_under_test->operation;
}

void MarkEmitted(int operation) {
  if (thread_under_test == nullptr || operation < 0) return;
  const HarnessScope scope;
  scheduler.Touch(Footprint::kHistory);
  Executor::running().Emit(static_cast<OperationId>(operation));
}

}  // namespace qqc::internal
