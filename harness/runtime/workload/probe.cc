// The runtime's side of qqc::Probe and qqc::Choose. On real threads the probe does nothing.
#include <qqc/internal/definition.h>

#include <cstdlib>

#include "harness/runtime/threads/scheduler.h"
#include "harness/runtime/workload/probe_marks.h"

namespace qqc::runtime::workload {
namespace {

void AddMark(const threads::VirtualThread& self, ProbeMark label, uint64_t value = 0) {
  const threads::HarnessScope scope;
  Execution& execution = threads::scheduler.execution();
  execution.marks.push_back(
      {label, value, self.id, self.operation, static_cast<uint32_t>(execution.events.size())});
  // The order of the others bears on a verdict, as that of calls and returns does.
  if (label != kAsksForOperation) threads::scheduler.Touch(Footprint::kHistory);
}

bool IsOnWire(int32_t operation) {
  int wires = 0;
  for (const Mark& mark : threads::scheduler.execution().marks) {
    if (mark.operation == operation && mark.label <= kLeavesWire)
      wires += mark.label == kLeavesWire ? -1 : 1;
  }
  return wires > 0;
}

}  // namespace

}  // namespace qqc::runtime::workload

namespace qqc::internal {

namespace workload = runtime::workload;
using runtime::threads::HarnessScope;
using runtime::threads::scheduler;
using runtime::threads::thread_under_test;
using runtime::threads::VirtualThread;

int ChooseNumber(int count) {
  if (count <= 1) return 0;
  if (thread_under_test == nullptr) return static_cast<int>(random() % count);
  VirtualThread& self = *thread_under_test;
  const HarnessScope scope;
  self.spin.Forget();
  return static_cast<int>(
      scheduler.Choose(runtime::ChoiceKind::kNumber, static_cast<uint32_t>(count)));
}

void MarkWireEntry(const void* wire, bool into_leaf) {
  const VirtualThread* const self = thread_under_test;
  if (self != nullptr && self->operation >= 0)
    workload::AddMark(*self, into_leaf ? workload::kEntersLeafWire : workload::kEntersWire,
                      runtime::AddressOf(wire));
}

void MarkWireExit() {
  const VirtualThread* const self = thread_under_test;
  if (self != nullptr && workload::IsOnWire(self->operation))
    workload::AddMark(*self, workload::kLeavesWire);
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
  if (!workload::HasMark(scheduler.execution(), workload::kAsksForOperation))
    workload::AddMark(*thread_under_test, workload::kAsksForOperation);
  return thread_under_test->operation;
}

void MarkEmitted(int operation) {
  if (thread_under_test != nullptr && operation >= 0)
    workload::AddMark(*thread_under_test, workload::kEmits, static_cast<uint64_t>(operation));
}

}  // namespace qqc::internal
