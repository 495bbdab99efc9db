// Tells the runtime of each access that is not atomic, just before it is made.
#ifndef QQC_HARNESS_INSTRUMENT_ACCESSES_H_
#define QQC_HARNESS_INSTRUMENT_ACCESSES_H_

#include <llvm/IR/IntrinsicInst.h>

#include "harness/instrument/hook_calls.h"
#include "harness/instrument/locals.h"
#include "harness/instrument/loops.h"

namespace qqc::instrument {

class AccessInstrumenter {
 public:
  AccessInstrumenter(Locals& locals, const WaitingLoops& loops) : locals_(locals), loops_(loops) {}

  // It may erase the instruction.
  void Instrument(llvm::Instruction& instruction);

 private:
  bool IsShared(const llvm::Value* pointer) const;
  // Whether that is all that a write needs.
  bool WritePrivately(HookBuilder& builder, llvm::Value* pointer, llvm::Value* size);
  void Read(HookBuilder& builder, llvm::Value* pointer, llvm::Type* type, bool is_volatile);
  void Write(HookBuilder& builder, llvm::StoreInst& store);
  void CopyOrFill(HookBuilder& builder, llvm::MemIntrinsic& call);

  Locals& locals_;
  const WaitingLoops& loops_;
};

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_ACCESSES_H_
