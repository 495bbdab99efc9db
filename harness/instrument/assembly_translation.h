// Puts IR in the place of one asm statement.
#ifndef QQC_HARNESS_INSTRUMENT_ASSEMBLY_TRANSLATION_H_
#define QQC_HARNESS_INSTRUMENT_ASSEMBLY_TRANSLATION_H_

#include "harness/instrument/assembly_operands.h"

namespace qqc::instrument::x86 {

// Returns false, and leaves the function as it was, unless all of the statement can be translated.
bool Translate(llvm::CallBase& statement, const Program& program, const BoundOperands& operands);

}  // namespace qqc::instrument::x86

#endif  // QQC_HARNESS_INSTRUMENT_ASSEMBLY_TRANSLATION_H_
