// Puts into sentences what a job does not look for, and what it has met and could not see.
#ifndef QQC_HARNESS_RUNTIME_JOBS_NOT_COVERED_H_
#define QQC_HARNESS_RUNTIME_JOBS_NOT_COVERED_H_

#include <vector>

#include "harness/protocol/messages.h"
#include "harness/runtime/core/symbolizer.h"
#include "harness/runtime/workload/target.h"

namespace qqc::runtime::jobs {

// The failures that the target's settings or the request excuse.
std::vector<protocol::NotCovered> ExcusedFailures(const workload::Target& target,
                                                  const protocol::Request& request);

// Whether finding no failure would prove nothing, for what the tool or this process has found.
bool MayHideFailures(const protocol::Request& request);

class BlindSpotReader {
 public:
  // Those that have been noted since the last call.
  std::vector<protocol::NotCovered> TakeNew();

 private:
  Symbolizer symbolizer_;
  size_t taken_ = 0;
};

}  // namespace qqc::runtime::jobs

#endif  // QQC_HARNESS_RUNTIME_JOBS_NOT_COVERED_H_
