// Small file operations that report errors instead of throwing them.
#ifndef QQC_HARNESS_TOOL_LAUNCH_FILES_H_
#define QQC_HARNESS_TOOL_LAUNCH_FILES_H_

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace qqc::internal {

// "`what`: " and the text of errno.
absl::Status SystemError(const std::string& what);

bool IsFile(const std::filesystem::path& path);
bool IsFolder(const std::filesystem::path& path);

// The entries of `folder`, sorted. None if it cannot be read.
std::vector<std::filesystem::path> FolderEntries(const std::filesystem::path& folder);

absl::StatusOr<std::string> ReadBytes(const std::filesystem::path& path);

// Leaves `path` whole or untouched, whatever happens.
absl::Status ReplaceBytes(const std::filesystem::path& path, std::string_view bytes);
// Fails with kAlreadyExists rather than replace anything.
absl::Status CreateBytes(const std::filesystem::path& path, std::string_view bytes);

// `path` relative to the working directory if it lies below that, and otherwise in full.
std::string ShortPath(const std::filesystem::path& path);

// A new folder inside `parent` that is removed, with its contents, at the end of the scope.
class ScratchFolder {
 public:
  static absl::StatusOr<ScratchFolder> Make(const std::filesystem::path& parent);
  ScratchFolder(ScratchFolder&& other) noexcept { path_.swap(other.path_); }
  ~ScratchFolder();

  const std::filesystem::path& path() const { return path_; }

 private:
  explicit ScratchFolder(std::filesystem::path path) : path_(std::move(path)) {}

  std::filesystem::path path_;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TOOL_LAUNCH_FILES_H_
