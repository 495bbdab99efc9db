// A plan as libFuzzer's bytes. Any bytes decode to something, which ScenarioGenerator::Repair makes
// a plan that the target accepts.
//
// Version 2, little-endian:
//   version (1 byte), flags (1), number of calls (2), number of choices (2)
//   if bit 7 of the flags is set: loop turns (2), number of switch points (2), each of them (2)
//   each call: lane (1), method (1), two arguments (4 each)
//   each choice (2)
//   to the end, each slice: thread (1), steps (1)
//
// Bit 0 of the flags reuses memory, and bit 1 makes it dirty. Version 1 has only bit 0.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_GUIDED_FUZZ_INPUT_H_
#define QQC_HARNESS_RUNTIME_SEARCH_GUIDED_FUZZ_INPUT_H_

#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <string>

#include "harness/runtime/core/plan.h"

namespace qqc::runtime::search::guided {

inline constexpr uint8_t kFuzzInputVersion = 2;

// Says which of these files, or of those in these folders, have an unknown version, if any do. Such
// an input is still run as version 1, since qqc 0.1.0 could store one whose first byte it had
// mutated. What it finds is then true, but it may not be the execution that the input's writer
// meant.
std::optional<std::string> CheckFuzzInputVersions(std::span<const std::filesystem::path> paths);

void DecodeFuzzInput(std::span<const uint8_t> bytes, Plan& plan);
// Returns the size. What does not fit is left out.
size_t EncodeFuzzInput(const Plan& plan, std::span<uint8_t> bytes);

}  // namespace qqc::runtime::search::guided

#endif  // QQC_HARNESS_RUNTIME_SEARCH_GUIDED_FUZZ_INPUT_H_
