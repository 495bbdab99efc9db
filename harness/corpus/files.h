// File operations that survive a crash, a full disk and other processes, on NFS too.
#ifndef QQC_HARNESS_CORPUS_FILES_H_
#define QQC_HARNESS_CORPUS_FILES_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace qqc::internal {

// Owns a file descriptor, or -1.
class OpenFile {
 public:
  explicit OpenFile(int descriptor = -1) : descriptor_(descriptor) {}
  OpenFile(OpenFile&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}
  OpenFile& operator=(OpenFile&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
  }
  ~OpenFile();

  int descriptor() const { return descriptor_; }
  // Gives up the ownership.
  int Release() { return std::exchange(descriptor_, -1); }

 private:
  int descriptor_;
};

// "cannot ACTION PATH: CAUSE". Its code is kNotFound if the file does not exist.
absl::Status FileError(std::string_view action, const std::filesystem::path& path, int error);

absl::Status MakeFolders(const std::filesystem::path& folder);

// The regular files in `folder`, sorted. A missing folder has none.
absl::StatusOr<std::vector<std::filesystem::path>> FilesIn(const std::filesystem::path& folder);

absl::StatusOr<std::string> ReadWholeFile(const std::filesystem::path& path);

// Whatever happens, `path` has either its old contents or all of the new ones. It goes through the
// hidden file ".NAME.tmp" beside it, so two writers of one path must hold a lock.
absl::Status ReplaceFile(const std::filesystem::path& path, std::string_view contents);

// An exclusive lock, held until the result is destroyed or the process dies. If another holds it
// and `wait` is false, the error is kUnavailable.
absl::StatusOr<OpenFile> LockFile(const std::filesystem::path& path, bool wait = true);

// Tells contents apart, in the same way in every process. It does not resist an adversary.
uint64_t ContentHash(std::string_view contents);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_CORPUS_FILES_H_
