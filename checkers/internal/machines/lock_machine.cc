// A lock, for the search. An added operation takes it if it is free, and else frees it.
#include "checkers/internal/machines/machine.h"
#include "checkers/internal/specs/lock.h"

namespace qqc::internal {
namespace {

class LockMachine final : public Machine {
 public:
  using Machine::Machine;

  uint32_t Choices(OperationId) const override { return 1; }

  bool Apply(OperationId id, uint32_t, Operation* as_run) override {
    if (id == kAdded) {
      if (as_run != nullptr) as_run->method = held_ ? Method::kRelease : Method::kAcquire;
    } else if (!LockSpec::EverAccepts(operations_[id]) ||
               LockSpec::NeedsHeld(operations_[id]).value_or(held_) != held_) {
      return false;
    }
    Flip(id);
    return true;
  }

  void Undo(OperationId id) override { Flip(id); }

  Hints HintsFor(OperationId id) const override { return {.eager = Failed(id)}; }
  bool IsOrderFree() const override { return true; }

 private:
  bool Failed(OperationId id) const { return id != kAdded && LockSpec::Failed(operations_[id]); }

  void Flip(OperationId id) {
    if (Failed(id)) return;
    held_ = !held_;
    fingerprint_ = held_ ? Fingerprint::Of(1, 0) : Fingerprint();
  }

  bool held_ = false;
};

}  // namespace

std::unique_ptr<Machine> MakeLockMachine(const MachineSetup& setup) {
  return std::make_unique<LockMachine>(setup);
}

}  // namespace qqc::internal
