// Calls of functions that the module does not define: what they read and write, and whether they
// may keep state that the runtime cannot see.
#ifndef QQC_HARNESS_INSTRUMENT_LIBRARY_CALLS_H_
#define QQC_HARNESS_INSTRUMENT_LIBRARY_CALLS_H_

#include <llvm/IR/InstrTypes.h>
#include <llvm/IR/Module.h>

namespace qqc::instrument {

// Before anything else. It turns memcpy and its kin into intrinsics under whatever name the flags
// gave them, and makes a pointer to a known function point to one that calls it.
void ExposeLibraryCalls(llvm::Module& module);

// For any call but an intrinsic's or a hook's.
void InstrumentCall(llvm::CallBase& call);

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_LIBRARY_CALLS_H_
