#include "harness/instrument/hook_calls.h"

#include <llvm/IR/DebugInfoMetadata.h>
#include <llvm/IR/Module.h>

#include "harness/base/stable_hash.h"

namespace qqc::instrument {
namespace {

constexpr llvm::StringLiteral kHookPrefix = "__qqc_";

}  // namespace

llvm::CallInst* HookBuilder::Hook(const llvm::Twine& name, llvm::ArrayRef<llvm::Value*> arguments,
                                  llvm::Type* result) {
  llvm::SmallVector<llvm::Type*> parameters;
  for (llvm::Value* argument : arguments) parameters.push_back(argument->getType());
  llvm::FunctionCallee hook = GetInsertBlock()->getModule()->getOrInsertFunction(
      (kHookPrefix + name).str(),
      llvm::FunctionType::get(result != nullptr ? result : getVoidTy(), parameters, false));
  llvm::cast<llvm::Function>(hook.getCallee())->addFnAttr(llvm::Attribute::NonLazyBind);
  llvm::CallInst* const call = CreateCall(hook, arguments);
  call->setDoesNotThrow();
  call->setCannotMerge();  // Its return address stands for its line.
  for (unsigned i = 0; i < parameters.size(); ++i) {
    if (parameters[i]->isIntegerTy() && parameters[i]->getIntegerBitWidth() < 32)
      call->addParamAttr(i, llvm::Attribute::ZExt);
  }
  return call;
}

llvm::Value* HookBuilder::Source() {
  uint64_t hash = 0;
  if (const llvm::DILocation* const location = getCurrentDebugLocation().get()) {
    const llvm::StringRef path = location->getFilename();
    hash = base::HashStep(base::HashText(path.substr(path.rfind('/') + 1)),
                          uint64_t{location->getLine()} << 16 | location->getColumn());
  } else {
    hash = base::HashText(GetInsertBlock()->getParent()->getName());
  }
  constexpr uint64_t kHashed = UINT16_MAX + 1 - protocol::kFirstHashedSource;
  return getInt16(static_cast<protocol::SourceId>(protocol::kFirstHashedSource + hash % kHashed));
}

llvm::Value* HookBuilder::ToBits(llvm::Value* value) {
  const auto bits = static_cast<unsigned>(layout().getTypeSizeInBits(value->getType()));
  return CreateBitOrPointerCast(value, getIntNTy(bits));
}

llvm::Value* HookBuilder::FromBits(llvm::Value* bits, llvm::Type* type) {
  return CreateBitOrPointerCast(bits, type);
}

bool IsHook(const llvm::Function& function) { return function.getName().starts_with(kHookPrefix); }

bool IsHidden(const llvm::Instruction& instruction) {
  return instruction.hasMetadata(llvm::LLVMContext::MD_nosanitize);
}

}  // namespace qqc::instrument
