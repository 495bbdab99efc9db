// The intrinsics that touch memory lane by lane: masked loads and stores, gathers and scatters.
#ifndef QQC_HARNESS_INSTRUMENT_VECTORS_H_
#define QQC_HARNESS_INSTRUMENT_VECTORS_H_

#include <llvm/IR/IntrinsicInst.h>

#include "harness/instrument/hook_calls.h"

namespace qqc::instrument {

// Of any other x86 intrinsic that touches memory, the runtime learns that it cannot see it.
void InstrumentVectorAccess(HookBuilder& builder, llvm::IntrinsicInst& call);

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_VECTORS_H_
