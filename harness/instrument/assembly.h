// Inline assembly, and the intrinsics that stand for single instructions, as IR that the rest of
// the pass understands. docs/assembly.md says what users may count on.
#ifndef QQC_HARNESS_INSTRUMENT_ASSEMBLY_H_
#define QQC_HARNESS_INSTRUMENT_ASSEMBLY_H_

#include <llvm/IR/Function.h>

namespace qqc::instrument {

// Replaces each asm statement that touches memory, orders it, or reads the processor's clock or
// random numbers, with loads, stores, atomics, fences and calls of hooks. One that it cannot
// translate exactly stays, after a call that tells the runtime so. It may add blocks and loops, so
// it comes before any analysis of the function.
void LowerAssembly(llvm::Function& function);

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_ASSEMBLY_H_
