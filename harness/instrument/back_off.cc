#include "harness/instrument/back_off.h"

#include <llvm/Analysis/PostDominators.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include <array>

namespace qqc::instrument {

bool PollsNothing(const llvm::CallBase& call) {
  const llvm::Function* const callee = call.getCalledFunction();
  if (callee == nullptr || !callee->isDeclaration() || callee->getName() != "poll") return false;
  const auto* const count =
      call.arg_size() == 3 ? llvm::dyn_cast<llvm::ConstantInt>(call.getArgOperand(1)) : nullptr;
  return count != nullptr && count->isZero();
}

bool IsSleep(const llvm::Function& function) {
  constexpr std::array<llvm::StringLiteral, 9> kSleeps = {
      "llvm.x86.sse2.pause", "sched_yield",     "pthread_yield", "thrd_yield", "sleep", "usleep",
      "nanosleep",           "clock_nanosleep", "thrd_sleep"};
  return function.getName().starts_with("_ZNSt11this_thread9sleep_for") ||
         (function.isDeclaration() && llvm::is_contained(kSleeps, function.getName()));
}

bool IdleCode::Has(const llvm::Instruction& instruction) {
  if (const auto* const call = llvm::dyn_cast<llvm::CallBase>(&instruction)) {
    if (const auto* const assembly = llvm::dyn_cast<llvm::InlineAsm>(call->getCalledOperand())) {
      const llvm::StringRef text = llvm::StringRef(assembly->getAsmString()).trim();
      return text.empty() || text == "nop";
    }
    if (const auto* const intrinsic = llvm::dyn_cast<llvm::IntrinsicInst>(call)) {
      if (intrinsic->isAssumeLikeIntrinsic() || intrinsic->doesNotAccessMemory()) return true;
      if (const auto* const fill = llvm::dyn_cast<llvm::MemSetInst>(call))
        return OnlyTellsHowLong(*fill->getDest());
    }
    return call->getCalledFunction() != nullptr &&
           (PollsNothing(*call) || Has(*call->getCalledFunction()));
  }
  if (const auto* const store = llvm::dyn_cast<llvm::StoreInst>(&instruction))
    return OnlyTellsHowLong(*store->getPointerOperand());
  if (const auto* const fence = llvm::dyn_cast<llvm::FenceInst>(&instruction))
    return fence->getSyncScopeID() == llvm::SyncScope::SingleThread;
  // A division may trap.
  return !instruction.mayReadOrWriteMemory() && !instruction.isEHPad() &&
         !llvm::isa<llvm::ReturnInst, llvm::ResumeInst, llvm::UnreachableInst>(instruction) &&
         (!instruction.isIntDivRem() || llvm::isa<llvm::Constant>(instruction.getOperand(1)));
}

bool IdleCode::Has(const llvm::Function& function) {
  if (IsSleep(function)) return true;
  if (function.isDeclaration() || function.isInterposable()) return false;
  // A function that calls itself finds false here.
  if (const auto [found, is_new] = functions_.try_emplace(&function, false); !is_new)
    return found->second;
  const bool is_idle = llvm::all_of(llvm::instructions(function), [&](const auto& instruction) {
    return llvm::isa<llvm::ReturnInst>(instruction) || Has(instruction);
  });
  return functions_[&function] = is_idle;
}

// Whether it points into a local that is only written, and passed to a sleep.
bool IdleCode::OnlyTellsHowLong(const llvm::Value& pointer) {
  const llvm::Value* const local = pointer.stripInBoundsConstantOffsets();
  if (!llvm::isa<llvm::AllocaInst>(local)) return false;
  for (llvm::SmallVector<const llvm::Value*> derived = {local}; !derived.empty();) {
    const llvm::Value* const address = derived.pop_back_val();
    for (const llvm::User* user : address->users()) {
      const auto* const store = llvm::dyn_cast<llvm::StoreInst>(user);
      const auto* const call = llvm::dyn_cast<llvm::CallBase>(user);
      const llvm::Function* const callee = call != nullptr ? call->getCalledFunction() : nullptr;
      if (llvm::isa<llvm::GetElementPtrInst>(user)) {
        derived.push_back(user);
      } else if (!(store != nullptr && store->getValueOperand() != address) &&
                 !llvm::isa<llvm::LifetimeIntrinsic, llvm::MemSetInst>(user) &&
                 !(callee != nullptr && IsSleep(*callee))) {
        return false;
      }
    }
  }
  return true;
}

BackOffAnalysis::BackOffAnalysis(llvm::Function& function, IdleCode& idle) : function_(function) {
  // Only to bound the work. What is larger counts as not idle.
  constexpr size_t kMostIdleBlocks = 64;
  for (const llvm::Instruction& instruction : llvm::instructions(function)) {
    if (!idle.Has(instruction)) busy_[instruction.getParent()].push_back(&instruction);
  }
  const llvm::PostDominatorTree post_dominators(function);
  for (const llvm::BasicBlock& block : function) {
    const llvm::Instruction* const end = block.getTerminator();
    const llvm::DomTreeNode* const node = post_dominators.getNode(&block);
    if (end->getNumSuccessors() < 2 || node == nullptr || node->getIDom() == nullptr) continue;
    IdleBranch branch = {node->getIDom()->getBlock(), {}};
    const auto follow = [&](const llvm::BasicBlock* from) {
      for (const llvm::BasicBlock* next : llvm::successors(from)) {
        if (next != branch.join) branch.between.insert(next);
      }
    };
    follow(&block);
    bool is_idle = branch.join != nullptr;
    for (size_t i = 0; is_idle && i < branch.between.size(); ++i) {
      is_idle = !busy_.contains(branch.between[i]) && i < kMostIdleBlocks;
      follow(branch.between[i]);
    }
    if (is_idle) idle_branches_[&block] = std::move(branch);
  }
}

BackOffAnalysis::Values BackOffAnalysis::Mattering() const {
  llvm::SmallVector<const llvm::Instruction*> roots;
  for (const llvm::BasicBlock& block : function_) {
    llvm::append_range(roots, busy_.lookup(&block));
    if (!idle_branches_.contains(&block)) roots.push_back(block.getTerminator());
  }
  return Close(std::move(roots), nullptr);
}

BackOffAnalysis::Values BackOffAnalysis::MatteringIn(const llvm::Loop& loop) const {
  llvm::SmallVector<const llvm::Instruction*> roots;
  for (const llvm::BasicBlock* block : loop.blocks()) {
    llvm::append_range(roots, busy_.lookup(block));
    const auto branch = idle_branches_.find(block);
    const bool stays_in_round =
        branch != idle_branches_.end() && loop.contains(branch->second.join) &&
        llvm::all_of(branch->second.between, [&](const llvm::BasicBlock* between) {
          return loop.contains(between) && between != loop.getHeader();
        });
    if (!stays_in_round) roots.push_back(block->getTerminator());
  }
  return Close(std::move(roots), &loop);
}

// The roots, and all that they depend on within the loop, if there is one.
BackOffAnalysis::Values BackOffAnalysis::Close(llvm::SmallVector<const llvm::Instruction*> roots,
                                               const llvm::Loop* loop) const {
  Values values;
  llvm::DenseSet<const llvm::BasicBlock*> joins;
  while (!roots.empty()) {
    const llvm::Instruction* const instruction = roots.pop_back_val();
    if ((loop != nullptr && !loop->contains(instruction)) || !values.insert(instruction).second)
      continue;
    for (const llvm::Value* operand : instruction->operands()) {
      if (const auto* const used = llvm::dyn_cast<llvm::Instruction>(operand))
        roots.push_back(used);
    }
    const llvm::BasicBlock* const block = instruction->getParent();
    if (!llvm::isa<llvm::PHINode>(instruction) || !joins.insert(block).second) continue;
    // Which value it takes depends on the branches that lead there.
    for (const auto& [start, branch] : idle_branches_) {
      if (branch.join == block || branch.between.contains(block))
        roots.push_back(start->getTerminator());
    }
  }
  return values;
}

}  // namespace qqc::instrument
