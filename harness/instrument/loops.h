// Tells the runtime when a round of a loop has left the function's registers as they were.
//
// The hook is called on the way back to the loop's header, if the phi nodes that steer the loop
// are to keep their values. It returns a token, which it gets back one round later. If the loop has
// been left in between, or a phi node has changed, it gets 0. The runtime then knows that it has
// seen a whole round, and checks the memory. See runtime/threads/round_watch.h.
#ifndef QQC_HARNESS_INSTRUMENT_LOOPS_H_
#define QQC_HARNESS_INSTRUMENT_LOOPS_H_

#include <llvm/ADT/DenseSet.h>
#include <llvm/IR/Instructions.h>

#include "harness/instrument/back_off.h"

namespace qqc::instrument {

// The loops of one function that might wait.
class WaitingLoops {
 public:
  WaitingLoops(llvm::Function& function, IdleCode& idle);

  bool Contain(const llvm::BasicBlock& block) const { return blocks_.contains(&block); }
  // Last of all, as it adds blocks.
  void Instrument() const;

 private:
  struct Header {
    llvm::BasicBlock* block = nullptr;
    llvm::DebugLoc location;
    // As in protocol::KeptRegisters.
    llvm::SmallVector<llvm::PHINode*> steering = {};
    llvm::SmallVector<llvm::PHINode*> used_later = {};
    llvm::SmallVector<llvm::PHINode*> others = {};
  };

  static void Instrument(const Header& header, const llvm::DominatorTree& dominators);

  llvm::Function& function_;
  llvm::SmallVector<Header, 2> headers_;
  llvm::DenseSet<const llvm::BasicBlock*> blocks_;
};

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_LOOPS_H_
