// File operations that survive a crash, a full disk and other processes, on NFS too.
#ifndef QQC_HARNESS_TOOL_STORE_FILES_H_
#define QQC_HARNESS_TOOL_STORE_FILES_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/tool/launch/files.h"
#include "harness/tool/launch/process.h"

namespace qqc::internal {

// "cannot ACTION PATH: CAUSE".
absl::Status FileError(std::string_view action, const std::filesystem::path& path, int error);

absl::Status MakeFolders(const std::filesystem::path& folder);

// The regular files in `folder`, sorted. A missing folder has none.
absl::StatusOr<std::vector<std::filesystem::path>> FilesIn(const std::filesystem::path& folder);

// Whatever happens, `path` has either its old contents or all of the new ones. It goes through the
// hidden file ".NAME.tmp" beside it, so that kills leave no growing litter. Two writers of one
// path must therefore hold a lock.
absl::Status ReplaceFile(const std::filesystem::path& path, std::string_view contents);

// An exclusive lock, held until the result is destroyed or the process dies. If another holds it
// and `wait` is false, the error is kUnavailable.
absl::StatusOr<Descriptor> LockFile(const std::filesystem::path& path, bool wait = true);

// Tells contents apart, in the same way in every process. It does not resist an adversary.
uint64_t ContentHash(std::string_view contents);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TOOL_STORE_FILES_H_
