#include "harness/instrument/loops.h"

#include <llvm/IR/Dominators.h>
#include <llvm/IR/PatternMatch.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include "harness/instrument/hook_calls.h"

namespace qqc::instrument {
namespace {

bool IsComparable(const llvm::PHINode& phi) {
  const llvm::Type& type = *phi.getType();
  return type.isPointerTy() || type.isIntOrIntVectorTy() || type.isFPOrFPVectorTy();
}

// Whether every round gives it another value.
bool AlwaysChanges(const llvm::PHINode& phi, const llvm::Loop& loop) {
  namespace match = llvm::PatternMatch;
  return llvm::all_of(phi.blocks(), [&](const llvm::BasicBlock* from) {
    if (!loop.contains(from)) return true;
    llvm::Value* const next = phi.getIncomingValueForBlock(from);
    if (const auto* const moved = llvm::dyn_cast<llvm::GetElementPtrInst>(next))
      return moved->getPointerOperand() == &phi && moved->hasAllConstantIndices() &&
             !moved->hasAllZeroIndices();
    const llvm::APInt* stride = nullptr;
    return match::match(next, match::m_Add(match::m_Specific(&phi), match::m_APInt(stride))) &&
           !stride->isZero();
  });
}

llvm::Value* KeepTheirValues(HookBuilder& builder, llvm::ArrayRef<llvm::PHINode*> phis) {
  llvm::Value* all = builder.getTrue();
  for (llvm::PHINode* phi : phis) {
    llvm::Value* const next = phi->getIncomingValueForBlock(builder.GetInsertBlock());
    if (!IsComparable(*phi)) return builder.getFalse();
    all = builder.CreateAnd(builder.CreateICmpEQ(builder.ToBits(builder.CreateFreeze(phi)),
                                                 builder.ToBits(builder.CreateFreeze(next))),
                            all);
  }
  return all;
}

}  // namespace

WaitingLoops::WaitingLoops(llvm::Function& function, IdleCode& idle) : function_(function) {
  const llvm::DominatorTree dominators(function);
  const llvm::LoopInfo loops(dominators);
  if (loops.empty()) return;
  const BackOffAnalysis analysis(function, idle);
  const BackOffAnalysis::Values mattering = analysis.Mattering();
  for (const llvm::Loop* loop : loops.getLoopsInPreorder()) {
    const BackOffAnalysis::Values steering = analysis.MatteringIn(*loop);
    Header header = {loop->getHeader(), loop->getStartLoc()};
    bool may_wait =
        !header.block->isEHPad() &&
        llvm::all_of(llvm::predecessors(header.block), [](const llvm::BasicBlock* from) {
          return llvm::isa<llvm::BranchInst, llvm::SwitchInst, llvm::InvokeInst>(
              from->getTerminator());
        });
    for (llvm::PHINode& phi : header.block->phis()) {
      if (steering.contains(&phi)) {
        header.steering.push_back(&phi);
        may_wait = may_wait && !AlwaysChanges(phi, *loop);
      } else {
        (mattering.contains(&phi) ? header.used_later : header.others).push_back(&phi);
      }
    }
    if (!may_wait) continue;
    headers_.push_back(std::move(header));
    blocks_.insert(loop->block_begin(), loop->block_end());
  }
}

void WaitingLoops::Instrument() const {
  for (const Header& header : headers_) Instrument(header, llvm::DominatorTree(function_));
}

void WaitingLoops::Instrument(const Header& header, const llvm::DominatorTree& dominators) {
  llvm::SmallSetVector<llvm::BasicBlock*, 4> latches;
  for (llvm::BasicBlock* from : llvm::predecessors(header.block)) {
    if (dominators.dominates(header.block, from)) latches.insert(from);
  }
  llvm::BasicBlock* const latch =
      llvm::SplitBlockPredecessors(header.block, latches.getArrayRef(), "");
  llvm::Instruction* const jump_back = latch->getTerminator();
  HookBuilder builder(jump_back);
  llvm::Value* const steers_alike = KeepTheirValues(builder, header.steering);
  using enum protocol::KeptRegisters;
  const auto number = [&](protocol::KeptRegisters kept) {
    return builder.getInt8(static_cast<uint8_t>(kept));
  };
  llvm::Value* kept = builder.CreateSelect(KeepTheirValues(builder, header.others), number(kAll),
                                           number(kUsedLater));
  kept = builder.CreateSelect(KeepTheirValues(builder, header.used_later), kept, number(kSteering));
  llvm::Value* const no_token = builder.getInt32(0);
  llvm::PHINode* const token =
      llvm::PHINode::Create(no_token->getType(), 2, "", header.block->begin());

  builder.SetInsertPoint(llvm::SplitBlockAndInsertIfThen(steers_alike, jump_back, false));
  builder.SetCurrentDebugLocation(header.location);
  llvm::CallInst* const call = builder.Hook("end_round", {token, kept}, token->getType());
  builder.SetInsertPoint(jump_back);
  llvm::PHINode* const next = builder.CreatePHI(token->getType(), 2);
  next->addIncoming(call, call->getParent());
  next->addIncoming(no_token, latch);
  for (llvm::BasicBlock* from : llvm::predecessors(header.block))
    token->addIncoming(from == jump_back->getParent() ? next : no_token, from);
}

}  // namespace qqc::instrument
