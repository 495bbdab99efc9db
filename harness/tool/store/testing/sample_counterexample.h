#ifndef QQC_HARNESS_TOOL_STORE_TESTING_SAMPLE_COUNTEREXAMPLE_H_
#define QQC_HARNESS_TOOL_STORE_TESTING_SAMPLE_COUNTEREXAMPLE_H_

#include <cstdint>
#include <string>
#include <vector>

#include "harness/protocol/counterexample.h"

namespace qqc::tool::store {

// One thread increments a counter `operations` times.
inline protocol::Counterexample SampleCounterexample(const std::string& target,
                                                     const std::string& kind, uint32_t operations) {
  protocol::Counterexample sample;
  sample.target = target;
  sample.kind = sample.cause = kind;
  sample.reason = "it went wrong";
  sample.scenario.threads = {std::vector<protocol::NamedCall>(operations, {"inc", {}})};
  sample.schedule.slices = {{1, operations}};
  sample.size = {operations, 1, 0, operations};
  return sample;
}

}  // namespace qqc::tool::store

#endif  // QQC_HARNESS_TOOL_STORE_TESTING_SAMPLE_COUNTEREXAMPLE_H_
