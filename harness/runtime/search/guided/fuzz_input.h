// A plan as libFuzzer's bytes. Any bytes decode to something, which ScenarioGenerator::Repair makes
// a plan that the target accepts.
//
// Version 1, little-endian:
//   version (1 byte), flags (1; bit 0 reuses memory), number of calls (2), number of choices (2)
//   each call: lane (1), method (1), two arguments (4 each)
//   each choice (2)
//   to the end, each slice: thread (1), steps (1)
#ifndef QQC_HARNESS_RUNTIME_SEARCH_GUIDED_FUZZ_INPUT_H_
#define QQC_HARNESS_RUNTIME_SEARCH_GUIDED_FUZZ_INPUT_H_

#include <cstdint>
#include <span>

#include "harness/runtime/workload/scenario.h"

namespace qqc::internal {

void DecodeFuzzInput(std::span<const uint8_t> bytes, Plan& plan);
// Returns the size. What does not fit is left out.
size_t EncodeFuzzInput(const Plan& plan, std::span<uint8_t> bytes);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_SEARCH_GUIDED_FUZZ_INPUT_H_
