// Finds code in a target binary that the scheduler cannot see.
//
// The compiler pass puts the functions that it has instrumented in a section of their own, and
// turns each of their atomic operations into a call. An atomic instruction that is left there comes
// from inline assembly that it could not translate. Any other function was built elsewhere, and
// none of its reads and writes is seen. If it locks or uses atomics, threads share its memory, and
// a search that finds nothing proves nothing. An atomic load or store is an ordinary move, so code
// that has only those cannot be told from code that shares nothing.
#ifndef QQC_HARNESS_TOOL_LAUNCH_UNSEEN_CODE_H_
#define QQC_HARNESS_TOOL_LAUNCH_UNSEEN_CODE_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace qqc::tool::launch {

struct UnseenCode {
  std::vector<std::string> warnings;  // Each names a source line, a function or a library. Escaped.
  std::vector<std::string> not_covered;  // Brief sentences. Escaped.
  bool synchronizes = false;             // Some of it locks or uses atomics.
};

// Disassembles `binary` and the libraries that it loads, except the C and C++ libraries.
absl::StatusOr<UnseenCode> InspectBinary(const std::filesystem::path& binary);

// The same, through the cache.
absl::StatusOr<UnseenCode> FindUnseenCode(const std::filesystem::path& binary);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_UNSEEN_CODE_H_
