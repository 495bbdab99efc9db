// Where the operands of an asm statement are while it runs, as its constraints allow.
#ifndef QQC_HARNESS_INSTRUMENT_ASSEMBLY_OPERANDS_H_
#define QQC_HARNESS_INSTRUMENT_ASSEMBLY_OPERANDS_H_

#include <llvm/IR/InstrTypes.h>

#include <bitset>
#include <vector>

#include "harness/instrument/assembly_effects.h"

namespace qqc::instrument::x86 {

struct BoundOperand {
  enum class Kind : uint8_t {
    kUnsupported,
    kRegister,
    kRegisterPair,  // rdx and rax.
    kVector,
    kImmediate,
    kMemory,
    kCondition,
    kLabel,  // Of asm goto.
  };

  Kind kind = Kind::kUnsupported;
  bool is_output = false;
  llvm::Type* type = nullptr;
  llvm::Value* value = nullptr;    // Of an input that is passed by value.
  llvm::Value* address = nullptr;  // Of any operand that is passed by address.
  // A register's number, which is kRegisterCount or more if the compiler would choose it; or a
  // label's index among the successors.
  unsigned number = 0;
  Condition condition = Condition::kOverflow;
  Storage storage = Storage::kNoMemory;
  // The compiler was free to use a register and copy it, so the code cannot count on atomicity.
  bool may_be_copied = false;
};

struct BoundOperands {
  std::vector<BoundOperand> placeholders;
  // Those that are operands or clobbers. The others hold values of the surrounding code.
  std::bitset<kRegisterCount> declared;
};

BoundOperands BindOperands(const llvm::CallBase& statement);

}  // namespace qqc::instrument::x86

#endif  // QQC_HARNESS_INSTRUMENT_ASSEMBLY_OPERANDS_H_
