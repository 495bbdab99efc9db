// Replaces atomic instructions and fences with calls of hooks.
#ifndef QQC_HARNESS_INSTRUMENT_ATOMICS_H_
#define QQC_HARNESS_INSTRUMENT_ATOMICS_H_

#include <llvm/IR/Instruction.h>

namespace qqc::instrument {

// Needs isAtomic(). It may erase the instruction.
void InstrumentAtomic(llvm::Instruction& instruction);

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_ATOMICS_H_
