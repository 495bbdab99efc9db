// Emits calls of the hooks in runtime/hooks/.
#ifndef QQC_HARNESS_INSTRUMENT_HOOK_CALLS_H_
#define QQC_HARNESS_INSTRUMENT_HOOK_CALLS_H_

#include <llvm/IR/IRBuilder.h>

#include "harness/protocol/instrumentation.h"

namespace qqc::instrument {

// Builds code in front of an instruction, and with its source line.
class HookBuilder : public llvm::IRBuilder<> {
 public:
  explicit HookBuilder(llvm::Instruction* before) : IRBuilder(before) {}

  // Calls __qqc_`name`. It returns nothing unless it is given a type.
  llvm::CallInst* Hook(const llvm::Twine& name, llvm::ArrayRef<llvm::Value*> arguments,
                       llvm::Type* result = nullptr);
  // The protocol::SourceId of the line.
  llvm::Value* Source();

  const llvm::DataLayout& layout() const { return GetInsertBlock()->getDataLayout(); }
  uint64_t SizeOf(llvm::Type* type) const { return layout().getTypeStoreSize(type); }
  // A number, a pointer or a vector of numbers, as an integer of its size, and back.
  llvm::Value* ToBits(llvm::Value* value);
  llvm::Value* FromBits(llvm::Value* bits, llvm::Type* type);
  llvm::Value* ToSize(llvm::Value* number) { return CreateZExtOrTrunc(number, getInt64Ty()); }
};

bool IsHook(const llvm::Function& function);
// Whether the user has asked to keep it out of sight.
bool IsHidden(const llvm::Instruction& instruction);

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_HOOK_CALLS_H_
