// Finds code in a target binary that the scheduler cannot see.
//
// In instrumented code every atomic operation has become a call. So an atomic instruction that is
// left comes from inline assembly or from code that was built elsewhere, and no thread will ever be
// switched there. Clocks, random numbers and system calls reached that way spoil replay instead.
// Assembly that only loads and stores cannot be told from ordinary code.
#ifndef QQC_HARNESS_TOOL_LAUNCH_UNSEEN_CODE_H_
#define QQC_HARNESS_TOOL_LAUNCH_UNSEEN_CODE_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace qqc::tool::launch {

struct UnseenCode {
  std::vector<std::string> warnings;  // Each names a source line or a library. Escaped.
  bool has_atomics = false;
};

// Disassembles `binary` and the unusual libraries that it needs.
absl::StatusOr<UnseenCode> InspectBinary(const std::filesystem::path& binary);

// The same, through the cache.
absl::StatusOr<UnseenCode> FindUnseenCode(const std::filesystem::path& binary);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_UNSEEN_CODE_H_
