// File operations that report errors instead of throwing them, and that survive a crash, a full
// disk and other processes, on NFS too.
#ifndef QQC_HARNESS_BASE_FILES_H_
#define QQC_HARNESS_BASE_FILES_H_

#include <cerrno>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/base/descriptor.h"

namespace qqc::base {

// "WHAT: CAUSE". The code is kAlreadyExists for EEXIST, and otherwise kUnavailable.
absl::Status SystemError(const std::string& what, int error = errno);
// "cannot ACTION PATH: CAUSE".
absl::Status FileError(std::string_view action, const std::filesystem::path& path, int error);

bool IsFile(const std::filesystem::path& path);
bool IsFolder(const std::filesystem::path& path);
// The entries of `folder`, sorted. None if it cannot be read.
std::vector<std::filesystem::path> FolderEntries(const std::filesystem::path& folder);
// The regular files in `folder`, sorted. A missing folder has none.
absl::StatusOr<std::vector<std::filesystem::path>> FilesIn(const std::filesystem::path& folder);
absl::Status MakeFolders(const std::filesystem::path& folder);

absl::StatusOr<std::string> ReadFile(const std::filesystem::path& path);

// Whatever happens, `path` has either its old contents or all of the new ones. Any number of
// processes may replace it at once, and the last one wins. A writer that is killed leaves a hidden
// file beside it, which a later writer removes.
absl::Status ReplaceFile(const std::filesystem::path& path, std::string_view contents);
// Fails with kAlreadyExists rather than replace anything.
absl::Status CreateFile(const std::filesystem::path& path, std::string_view contents);
// Whether files can be made beside `path`. The error blames the folder.
absl::Status CheckFolderOf(const std::filesystem::path& path);

// An exclusive lock, held until the result is destroyed or the process dies. If another holds it
// and `wait` is false, that is an error.
absl::StatusOr<Descriptor> LockFile(const std::filesystem::path& path, bool wait = true);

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

}  // namespace qqc::base

#endif  // QQC_HARNESS_BASE_FILES_H_
