#include "harness/instrument/locals.h"

#include <llvm/ADT/SetVector.h>
#include <llvm/Analysis/ValueTracking.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/IntrinsicInst.h>

#include "harness/instrument/hook_calls.h"

namespace qqc::instrument {
namespace {

const llvm::Value* ObjectOf(const llvm::Value* pointer) {
  return llvm::getUnderlyingObject(pointer, /*MaxLookup=*/0);
}

// Where the function's frame is last in use, on each way out.
llvm::SmallVector<llvm::Instruction*> ExitsOf(llvm::Function& function) {
  llvm::SmallVector<llvm::Instruction*> exits;
  for (llvm::BasicBlock& block : function) {
    if (!llvm::isa<llvm::ReturnInst, llvm::ResumeInst>(block.getTerminator())) continue;
    llvm::Instruction* const tail_call = block.getTerminatingMustTailCall();
    exits.push_back(tail_call != nullptr ? tail_call : block.getTerminator());
  }
  return exits;
}

llvm::Value* SizeOfLocal(HookBuilder& builder, llvm::Value& local) {
  auto* const alloca = llvm::dyn_cast<llvm::AllocaInst>(&local);
  llvm::Type* const type = alloca != nullptr
                               ? alloca->getAllocatedType()
                               : llvm::cast<llvm::Argument>(local).getParamByValType();
  llvm::Value* const size = builder.getInt64(builder.layout().getTypeAllocSize(type));
  return alloca != nullptr ? builder.CreateMul(size, builder.ToSize(alloca->getArraySize())) : size;
}

bool IsSizedAtRunTime(const llvm::Value& local) {
  const auto* const alloca = llvm::dyn_cast<llvm::AllocaInst>(&local);
  return alloca != nullptr && !alloca->isStaticAlloca();
}

}  // namespace

Reach ReachAnalysis::Of(const llvm::Value& pointer) {
  // A function that calls itself finds the worst case here.
  if (const auto [found, is_new] = known_.try_emplace(&pointer, Reach::kAnyone); !is_new)
    return found->second;
  Reach reach = Reach::kFunction;
  llvm::SmallSetVector<const llvm::Value*, 8> derived;
  derived.insert(&pointer);
  for (size_t i = 0; i < derived.size(); ++i) {
    for (const llvm::Use& use : derived[i]->uses()) {
      const auto& user = *llvm::cast<llvm::Instruction>(use.getUser());
      if (llvm::isa<llvm::GetElementPtrInst>(user)) {
        derived.insert(&user);
      } else if (llvm::isa<llvm::PHINode, llvm::SelectInst>(user)) {
        // An access through it may be to something else, and so has a hook.
        derived.insert(&user);
        reach = std::max(reach, Reach::kThread);
      } else if (const auto* const call = llvm::dyn_cast<llvm::CallBase>(&user)) {
        reach = std::max(reach, OfCallArgument(*call, use));
      } else if (llvm::isa<llvm::LoadInst, llvm::StoreInst, llvm::AtomicRMWInst,
                           llvm::AtomicCmpXchgInst>(user)) {
        const bool is_address = use.getOperandNo() == (llvm::isa<llvm::StoreInst>(user) ? 1U : 0U);
        if (!is_address) return Reach::kAnyone;
        if (user.isAtomic()) reach = std::max(reach, Reach::kThread);
      } else if (!llvm::isa<llvm::ICmpInst>(user)) {
        return Reach::kAnyone;
      }
    }
  }
  return known_[&pointer] = reach;
}

Reach ReachAnalysis::OfCallArgument(const llvm::CallBase& call, const llvm::Use& argument) {
  if (call.isLifetimeStartOrEnd() || call.isDroppable() || llvm::isa<llvm::MemIntrinsic>(call))
    return Reach::kFunction;
  if (!call.isArgOperand(&argument)) return Reach::kAnyone;
  const unsigned index = call.getArgOperandNo(&argument);
  if (call.isByValArgument(index)) return Reach::kFunction;
  const llvm::Function* const callee = call.getCalledFunction();
  const bool has_body = callee != nullptr && !callee->isDeclaration() &&
                        !callee->isInterposable() && index < callee->arg_size() &&
                        !callee->hasFnAttribute(llvm::Attribute::Naked);
  return has_body ? std::max(Reach::kThread, Of(*callee->getArg(index))) : Reach::kAnyone;
}

Locals::Locals(llvm::Function& function, ReachAnalysis& analysis) : function_(function) {
  for (llvm::Argument& parameter : function.args()) {
    if (parameter.hasByValAttr()) in_order_.push_back(&parameter);
  }
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    if (llvm::isa<llvm::AllocaInst>(instruction)) in_order_.push_back(&instruction);
  }
  for (const llvm::Value* local : in_order_) reaches_[local] = analysis.Of(*local);
}

bool Locals::IsPrivate(const llvm::Value* pointer) const {
  const auto found = reaches_.find(ObjectOf(pointer));
  return found != reaches_.end() && found->second != Reach::kAnyone;
}

void Locals::Reveal(const llvm::Value* pointer) {
  const auto found = reaches_.find(ObjectOf(pointer));
  if (found != reaches_.end()) found->second = std::max(found->second, Reach::kThread);
}

void Locals::InstrumentLifetimes() const {
  bool shares_sized_at_run_time = false;
  for (llvm::Value* local : in_order_) {
    const Reach reach = reaches_.lookup(local);
    if (reach != Reach::kFunction) InstrumentLifetime(*local, reach);
    shares_sized_at_run_time |= reach == Reach::kAnyone && IsSizedAtRunTime(*local);
  }
  if (shares_sized_at_run_time) EndSizedAtRunTime();
  for (llvm::Instruction& instruction : llvm::instructions(function_)) {
    // The arguments lie on the stack, and are in no alloca.
    if (llvm::isa<llvm::VAStartInst>(instruction))
      HookBuilder(&instruction).Hook("reuse_stack", {});
  }
}

// Its beginning matters whoever may use it, since it may lie where a dead one was.
void Locals::InstrumentLifetime(llvm::Value& local, Reach reach) const {
  llvm::SmallVector<llvm::Instruction*> beginnings;
  llvm::SmallVector<llvm::Instruction*> ends;
  for (llvm::User* user : local.users()) {
    auto* const marker = llvm::dyn_cast<llvm::LifetimeIntrinsic>(user);
    if (marker == nullptr) continue;
    if (marker->getIntrinsicID() == llvm::Intrinsic::lifetime_start) {
      beginnings.push_back(marker->getNextNode());
    } else {
      ends.push_back(marker);
    }
  }
  if (IsSizedAtRunTime(local)) {
    beginnings = {llvm::cast<llvm::Instruction>(local).getNextNode()};
  } else if (beginnings.empty()) {
    llvm::BasicBlock& entry = function_.getEntryBlock();
    auto* const alloca = llvm::dyn_cast<llvm::AllocaInst>(&local);
    llvm::Instruction* const start = &*entry.getFirstNonPHIOrDbgOrAlloca();
    beginnings = {alloca != nullptr && start->comesBefore(alloca) ? alloca->getNextNode() : start};
    ends = ExitsOf(function_);
  }
  if (reach != Reach::kAnyone) ends.clear();
  for (const auto& [name, places] : {std::pair("begin_life", &beginnings), {"end_life", &ends}}) {
    for (llvm::Instruction* place : *places) {
      HookBuilder builder(place);
      builder.Hook(name, {&local, SizeOfLocal(builder, local)});
    }
  }
}

// Such locals end together, when the stack pointer goes back up.
void Locals::EndSizedAtRunTime() const {
  const auto end_up_to = [](llvm::Instruction* place, llvm::Value* top) {
    HookBuilder builder(place);
    llvm::Value* const bottom = builder.CreateStackSave();
    builder.Hook("end_life", {bottom, builder.CreatePtrDiff(builder.getInt8Ty(), top, bottom)});
  };
  for (llvm::Instruction& instruction : llvm::instructions(function_)) {
    auto* const intrinsic = llvm::dyn_cast<llvm::IntrinsicInst>(&instruction);
    if (intrinsic != nullptr && intrinsic->getIntrinsicID() == llvm::Intrinsic::stackrestore)
      end_up_to(intrinsic, intrinsic->getArgOperand(0));
  }
  llvm::Value* const top = HookBuilder(&function_.getEntryBlock().front()).CreateStackSave();
  for (llvm::Instruction* exit : ExitsOf(function_)) end_up_to(exit, top);
}

}  // namespace qqc::instrument
