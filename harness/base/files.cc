#include "harness/base/files.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <climits>
#include <cstdio>
#include <cstring>
#include <system_error>

namespace qqc::base {
namespace {

constexpr mode_t kNewFileMode = 0666;  // Less the umask.

Descriptor OpenNew(const std::filesystem::path& path) {
  return Descriptor(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, kNewFileMode));
}

// Sets errno if it fails. NFS may report a full disk only at fsync.
bool WriteAndSync(const Descriptor& file, std::string_view contents) {
  while (!contents.empty()) {
    const ssize_t count = write(file.number(), contents.data(), contents.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) contents.remove_prefix(static_cast<size_t>(count));
  }
  return fsync(file.number()) == 0 || errno == EINVAL;
}

// Makes a rename durable. Some file systems cannot, and the file is whole either way.
void SyncFolder(const std::filesystem::path& folder) {
  const Descriptor file(open(folder.empty() ? "." : folder.c_str(), O_RDONLY | O_CLOEXEC));
  if (file.is_open()) fsync(file.number());
}

// The hidden file through which another is replaced. Its writer holds a lock on it, which dies with
// the process. So a draft that can be locked is abandoned, and the next writer removes it.
struct Draft {
  std::filesystem::path path;
  Descriptor file;
};

// ".NAME.tmp", ".NAME.1.tmp", ...
std::filesystem::path DraftPath(const std::filesystem::path& path, unsigned slot) {
  constexpr size_t kLongestStem = NAME_MAX - sizeof "..4294967295.tmp";
  return path.parent_path() / ("." + path.filename().string().substr(0, kLongestStem) +
                               (slot == 0 ? "" : "." + std::to_string(slot)) + ".tmp");
}

bool HasName(const Descriptor& file, const std::filesystem::path& path) {
  struct stat opened = {};
  struct stat named = {};
  return fstat(file.number(), &opened) == 0 && lstat(path.c_str(), &named) == 0 &&
         opened.st_dev == named.st_dev && opened.st_ino == named.st_ino;
}

bool RemoveIfAbandoned(const std::filesystem::path& draft) {
  const Descriptor file(open(draft.c_str(), O_WRONLY | O_NOFOLLOW | O_NONBLOCK | O_CLOEXEC));
  return file.is_open() && flock(file.number(), LOCK_EX | LOCK_NB) == 0 && HasName(file, draft) &&
         unlink(draft.c_str()) == 0;
}

// Takes the first name that no living writer has.
absl::StatusOr<Draft> StartDraft(const std::filesystem::path& path) {
  for (unsigned slot = 0;;) {
    Draft draft = {DraftPath(path, slot), {}};
    draft.file = OpenNew(draft.path);
    if (!draft.file.is_open()) {
      if (errno != EEXIST) return FileError("write", path, errno);
      if (!RemoveIfAbandoned(draft.path)) ++slot;
    } else if (flock(draft.file.number(), LOCK_EX | LOCK_NB) != 0) {
      if (errno != EWOULDBLOCK) return draft;  // Where nobody can lock, nobody removes it.
    } else if (HasName(draft.file, draft.path)) {
      return draft;  // Nobody took it for abandoned before it was locked.
    }
  }
}

}  // namespace

absl::Status SystemError(const std::string& what, int error) {
  return {error == EEXIST ? absl::StatusCode::kAlreadyExists : absl::StatusCode::kUnavailable,
          what + ": " + std::generic_category().message(error)};
}

absl::Status FileError(std::string_view action, const std::filesystem::path& path, int error) {
  return SystemError("cannot " + std::string(action) + " " + path.string(), error);
}

bool IsFile(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

bool IsFolder(const std::filesystem::path& path) {
  std::error_code ignored;
  return std::filesystem::is_directory(path, ignored);
}

std::vector<std::filesystem::path> FolderEntries(const std::filesystem::path& folder) {
  std::vector<std::filesystem::path> entries;
  std::error_code error;
  for (std::filesystem::directory_iterator it(folder, error), end; !error && it != end;
       it.increment(error)) {
    entries.push_back(it->path());
  }
  std::sort(entries.begin(), entries.end());
  return entries;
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

absl::StatusOr<std::string> ReadFile(const std::filesystem::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  while (file.is_open()) {
    const ssize_t count = read(file.number(), buffer.data(), buffer.size());
    if (count == 0) return bytes;
    if (count < 0 && errno != EINTR) break;
    if (count > 0) bytes.append(buffer.data(), static_cast<size_t>(count));
  }
  return FileError("read", path, errno);
}

absl::Status ReplaceFile(const std::filesystem::path& path, std::string_view contents) {
  const absl::StatusOr<Draft> draft = StartDraft(path);
  if (!draft.ok()) return draft.status();
  if (!WriteAndSync(draft->file, contents) || std::rename(draft->path.c_str(), path.c_str()) != 0) {
    const int error = errno;
    unlink(draft->path.c_str());
    return FileError("write", path, error);
  }
  SyncFolder(path.parent_path());
  return absl::OkStatus();
}

absl::Status CreateFile(const std::filesystem::path& path, std::string_view contents) {
  const Descriptor file = OpenNew(path);
  if (file.is_open() && WriteAndSync(file, contents)) return absl::OkStatus();
  const int error = errno;
  if (file.is_open()) unlink(path.c_str());
  return FileError("write", path, error);
}

absl::Status CheckFolderOf(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::path folder = std::filesystem::absolute(path, ignored).parent_path();
  if (access((folder / ".").c_str(), W_OK | X_OK) == 0) return absl::OkStatus();
  return FileError("write in", folder, errno);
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

std::string ShortPath(const std::filesystem::path& path) {
  std::error_code ignored;
  const std::filesystem::path here = std::filesystem::current_path(ignored);
  const std::filesystem::path full = (here / path).lexically_normal();
  const std::filesystem::path relative = full.lexically_relative(here);
  return relative.empty() || *relative.begin() == ".." ? full : relative;
}

absl::StatusOr<ScratchFolder> ScratchFolder::Make(const std::filesystem::path& parent) {
  std::string name = parent / ".qqc-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) return FileError("write in", parent, errno);
  return ScratchFolder(name);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  if (!path_.empty()) std::filesystem::remove_all(path_, ignored);
}

}  // namespace qqc::base
