// Which files a command line names.
#ifndef QQC_HARNESS_TOOL_CHECK_INPUTS_H_
#define QQC_HARNESS_TOOL_CHECK_INPUTS_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace qqc::tool::check {

struct Input {
  std::string path;
  bool is_from_folder = false;
  std::string skip_because = {};  // Why it is not to be opened, if so.
};

// Replaces each folder by everything below it, in order of name. Never gives an empty list.
absl::StatusOr<std::vector<Input>> ListInputs(const std::vector<std::string>& paths);

// Whether the name is that of a licence, a table of verdicts, a picture or the like.
bool IsNamedLikeADocument(const std::string& path);

// A path as messages show it.
std::string DisplayName(const std::string& path);

}  // namespace qqc::tool::check

#endif  // QQC_HARNESS_TOOL_CHECK_INPUTS_H_
