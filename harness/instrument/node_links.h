// std::map, std::set and std::list change their nodes' links inside the prebuilt libstdc++.
#ifndef QQC_HARNESS_INSTRUMENT_NODE_LINKS_H_
#define QQC_HARNESS_INSTRUMENT_NODE_LINKS_H_

#include <llvm/IR/InstrTypes.h>

namespace qqc::instrument {

// Tells the runtime which links the call touches, if it is one of those.
void InstrumentLinkAccesses(llvm::CallBase& call, llvm::StringRef callee);

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_NODE_LINKS_H_
