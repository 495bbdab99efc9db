#include "harness/instrument/atomics.h"

#include <llvm/IR/Module.h>
#include <llvm/Transforms/Utils/LowerAtomic.h>

#include "harness/instrument/hook_calls.h"

namespace qqc::instrument {
namespace {

llvm::Value* OrderOf(HookBuilder& builder, llvm::AtomicOrdering ordering, uint32_t flags = 0) {
  return builder.getInt32(static_cast<uint32_t>(llvm::toCABI(ordering)) | flags);
}

std::string AtomicHookName(const llvm::Type& bits, const llvm::Twine& operation) {
  return ("atomic" + llvm::Twine(bits.getIntegerBitWidth()) + "_" + operation).str();
}

// A function from the old value and the operand to the new value, all as integers.
llvm::Function* MakeCombiner(llvm::AtomicRMWInst& update, llvm::Type* bits) {
  auto* const combiner = llvm::Function::Create(llvm::FunctionType::get(bits, {bits, bits}, false),
                                                llvm::GlobalValue::InternalLinkage, "__qqc_combine",
                                                update.getModule());
  combiner->addFnAttr(llvm::Attribute::NoSanitizeCoverage);
  llvm::ReturnInst* const exit =
      llvm::ReturnInst::Create(update.getContext(), llvm::PoisonValue::get(bits),
                               llvm::BasicBlock::Create(update.getContext(), "", combiner));
  HookBuilder builder(exit);
  exit->setOperand(0, builder.ToBits(llvm::buildAtomicRMWValue(
                          update.getOperation(), builder,
                          builder.FromBits(combiner->getArg(0), update.getType()),
                          builder.FromBits(combiner->getArg(1), update.getType()))));
  return combiner;
}

llvm::Value* CallUpdateHook(HookBuilder& builder, llvm::AtomicRMWInst& update) {
  using enum llvm::AtomicRMWInst::BinOp;
  llvm::Value* const operand = builder.ToBits(update.getValOperand());
  llvm::Type* const bits = operand->getType();
  llvm::SmallVector<llvm::Value*> arguments = {update.getPointerOperand(), operand,
                                               OrderOf(builder, update.getOrdering())};
  std::string name = "update";
  if (update.getOperation() == Xchg) {
    name = "exchange";
  } else if (llvm::is_contained({Add, Sub, And, Or, Xor, Nand}, update.getOperation())) {
    name = ("fetch_" + llvm::AtomicRMWInst::getOperationName(update.getOperation())).str();
  } else {
    arguments.push_back(MakeCombiner(update, bits));
  }
  return builder.FromBits(builder.Hook(AtomicHookName(*bits, name), arguments, bits),
                          update.getType());
}

llvm::Value* CallExchangeHook(HookBuilder& builder, llvm::AtomicCmpXchgInst& exchange) {
  llvm::Value* const expected = builder.ToBits(exchange.getCompareOperand());
  llvm::Value* const old = builder.Hook(
      AtomicHookName(*expected->getType(), "compare_exchange"),
      {exchange.getPointerOperand(), expected, builder.ToBits(exchange.getNewValOperand()),
       OrderOf(builder, exchange.getSuccessOrdering(),
               exchange.isWeak() ? protocol::kWeakOrderFlag : 0),
       OrderOf(builder, exchange.getFailureOrdering())},
      expected->getType());
  llvm::Value* const with_old =
      builder.CreateInsertValue(llvm::PoisonValue::get(exchange.getType()),
                                builder.FromBits(old, exchange.getCompareOperand()->getType()), 0);
  return builder.CreateInsertValue(with_old, builder.CreateICmpEQ(old, expected), 1);
}

// What takes its place, or null if it stays. The tool reports an atomic instruction that does.
llvm::Value* CallAtomicHook(llvm::Instruction& instruction) {
  constexpr uint64_t kWidest = 16;
  HookBuilder builder(&instruction);
  if (auto* const fence = llvm::dyn_cast<llvm::FenceInst>(&instruction)) {
    if (fence->getSyncScopeID() == llvm::SyncScope::SingleThread) return nullptr;
    return builder.Hook("fence", {OrderOf(builder, fence->getOrdering())});
  }
  auto* const store = llvm::dyn_cast<llvm::StoreInst>(&instruction);
  auto* const exchange = llvm::dyn_cast<llvm::AtomicCmpXchgInst>(&instruction);
  llvm::Value* const address = instruction.getOperand(store != nullptr ? 1 : 0);
  const uint64_t size = builder.SizeOf(store != nullptr      ? store->getValueOperand()->getType()
                                       : exchange != nullptr ? exchange->getOperand(1)->getType()
                                                             : instruction.getType());
  if (address->getType() != builder.getPtrTy() || !llvm::isPowerOf2_64(size) || size > kWidest)
    return nullptr;
  llvm::Type* const bits = builder.getIntNTy(static_cast<unsigned>(8 * size));
  if (auto* const load = llvm::dyn_cast<llvm::LoadInst>(&instruction)) {
    return builder.FromBits(builder.Hook(AtomicHookName(*bits, "load"),
                                         {address, OrderOf(builder, load->getOrdering())}, bits),
                            load->getType());
  }
  if (store != nullptr) {
    return builder.Hook(AtomicHookName(*bits, "store"),
                        {address, builder.ToBits(store->getValueOperand()),
                         OrderOf(builder, store->getOrdering())});
  }
  return exchange != nullptr
             ? CallExchangeHook(builder, *exchange)
             : CallUpdateHook(builder, llvm::cast<llvm::AtomicRMWInst>(instruction));
}

}  // namespace

void InstrumentAtomic(llvm::Instruction& instruction) {
  llvm::Value* const replacement = CallAtomicHook(instruction);
  if (replacement == nullptr) return;
  instruction.replaceAllUsesWith(replacement);
  instruction.eraseFromParent();
}

}  // namespace qqc::instrument
