// The paper's third characterization of qqc: the histories of a speculative proxy.
//
// For each call that it receives, the proxy runs one call of its own choosing on a sequential
// object. A call may return once an equal one has been run, and takes that one's result.
#ifndef QQC_CHECKERS_SUPPORT_PROXY_H_
#define QQC_CHECKERS_SUPPORT_PROXY_H_

#include <cstdint>
#include <random>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::support {

// Whether some predictions make the proxy produce `history`, which has one object. The cost is
// exponential. The specification must be deterministic, so not a pool.
bool ProxyAccepts(const History& history, const Spec& spec);

// A history that the proxy produces from the calls in `script`, made in that order by `threads`
// threads, with predictions and returns chosen at random. The script's results and times are
// ignored, and no call in it may wait. Every call returns.
History RunProxy(History script, const Spec& spec, uint32_t threads, std::mt19937_64& random);

}  // namespace qqc::support

#endif  // QQC_CHECKERS_SUPPORT_PROXY_H_
