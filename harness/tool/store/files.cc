#include "harness/tool/store/files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>

namespace qqc::internal {
namespace {

constexpr mode_t kNewFileMode = 0666;  // Less the umask.

// Returns 0 or an errno. NFS may report a full disk only at fsync.
int WriteDurably(const std::filesystem::path& path, std::string_view contents) {
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, kNewFileMode));
  if (!file.is_open()) return errno;
  while (!contents.empty()) {
    const ssize_t written = write(file.number(), contents.data(), contents.size());
    if (written < 0 && errno != EINTR) return errno;
    if (written > 0) contents.remove_prefix(static_cast<size_t>(written));
  }
  return fsync(file.number()) == 0 || errno == EINVAL ? 0 : errno;
}

// Makes a rename durable. Some file systems cannot, and the file is whole either way.
void SyncFolder(const std::filesystem::path& folder) {
  const Descriptor file(open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.is_open()) fsync(file.number());
}

}  // namespace

absl::Status FileError(std::string_view action, const std::filesystem::path& path, int error) {
  return absl::FailedPreconditionError("cannot " + std::string(action) + " " + path.string() +
                                       ": " + std::generic_category().message(error));
}

absl::Status MakeFolders(const std::filesystem::path& folder) {
  std::error_code error;
  std::filesystem::create_directories(folder, error);
  return error ? FileError("make the folder", folder, error.value()) : absl::OkStatus();
}

absl::StatusOr<std::vector<std::filesystem::path>> FilesIn(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> files;
  std::error_code error;
  for (std::filesystem::directory_iterator entry(folder, error), end; !error && entry != end;
       entry.increment(error)) {
    std::error_code vanished;
    if (entry->is_regular_file(vanished)) files.push_back(entry->path());
  }
  if (error && error.value() != ENOENT) return FileError("list", folder, error.value());
  std::ranges::sort(files, {}, &std::filesystem::path::native);
  return files;
}

absl::Status ReplaceFile(const std::filesystem::path& path, std::string_view contents) {
  const std::filesystem::path temporary =
      path.parent_path() / ("." + path.filename().string() + ".tmp");
  unlink(temporary.c_str());  // A writer that was killed may have left one.
  int error = WriteDurably(temporary, contents);
  if (error == 0 && rename(temporary.c_str(), path.c_str()) != 0) error = errno;
  if (error != 0) {
    unlink(temporary.c_str());
    return FileError("write", path, error);
  }
  SyncFolder(path.parent_path());
  return absl::OkStatus();
}

absl::StatusOr<Descriptor> LockFile(const std::filesystem::path& path, bool wait) {
  Descriptor file(open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, kNewFileMode));
  if (!file.is_open()) return FileError("write", path, errno);
  while (flock(file.number(), wait ? LOCK_EX : LOCK_EX | LOCK_NB) != 0) {
    if (errno == EWOULDBLOCK) return absl::UnavailableError(path.string() + " is locked");
    if (errno != EINTR) return FileError("lock (with flock)", path, errno);
  }
  return file;
}

uint64_t ContentHash(std::string_view contents) {
  constexpr uint64_t kOddMultiplier = 0x9e3779b97f4a7c15;
  uint64_t hash = contents.size();
  for (size_t at = 0; at < contents.size(); at += sizeof(uint64_t)) {
    uint64_t word = 0;
    std::memcpy(&word, contents.data() + at, std::min(sizeof word, contents.size() - at));
    hash = (hash ^ word) * kOddMultiplier;
    hash ^= hash >> 32;
  }
  return hash;
}

}  // namespace qqc::internal
