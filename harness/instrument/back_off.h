// Finds the values of a function that matter, as opposed to those that only set how long it pauses.
//
// A loop that waits often counts its rounds, to pause, yield or sleep for longer and longer. That
// count makes no round different from the last. So we call an instruction *idle* if it only
// computes or passes time, and a branch idle if all is idle from there until its arms meet. A value
// matters if an instruction that is not idle uses it, directly or through other values.
#ifndef QQC_HARNESS_INSTRUMENT_BACK_OFF_H_
#define QQC_HARNESS_INSTRUMENT_BACK_OFF_H_

#include <llvm/ADT/DenseSet.h>
#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/LoopInfo.h>
#include <llvm/IR/Instructions.h>

namespace qqc::instrument {

// Whether it does nothing but pass time. Such a function must not be inlined before this analysis.
bool IsSleep(const llvm::Function& function);
// poll(nullptr, 0, milliseconds) is an old way to sleep.
bool PollsNothing(const llvm::CallBase& call);

// Of one module. Ask before it is instrumented.
class IdleCode {
 public:
  bool Has(const llvm::Instruction& instruction);

 private:
  bool Has(const llvm::Function& function);
  bool OnlyTellsHowLong(const llvm::Value& pointer);

  llvm::DenseMap<const llvm::Function*, bool> functions_;
};

class BackOffAnalysis {
 public:
  using Values = llvm::DenseSet<const llvm::Value*>;

  BackOffAnalysis(llvm::Function& function, IdleCode& idle);

  // To anything that the function does.
  Values Mattering() const;
  // To what the loop does, and to whether it ends.
  Values MatteringIn(const llvm::Loop& loop) const;

 private:
  struct IdleBranch {
    const llvm::BasicBlock* join = nullptr;
    llvm::SmallSetVector<const llvm::BasicBlock*, 8> between;
  };

  Values Close(llvm::SmallVector<const llvm::Instruction*> roots, const llvm::Loop* loop) const;

  const llvm::Function& function_;
  llvm::DenseMap<const llvm::BasicBlock*, llvm::SmallVector<const llvm::Instruction*>> busy_;
  llvm::DenseMap<const llvm::BasicBlock*, IdleBranch> idle_branches_;  // By the block that it ends.
};

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_BACK_OFF_H_
