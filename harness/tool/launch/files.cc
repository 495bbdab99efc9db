#include "harness/tool/launch/files.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstdio>
#include <cstring>

#include "harness/tool/launch/process.h"

namespace qqc::internal {
namespace {

bool WriteAndSync(const Descriptor& file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(file.number(), bytes.data(), bytes.size());
    if (count < 0 && errno != EINTR) return false;
    if (count > 0) bytes.remove_prefix(static_cast<size_t>(count));
  }
  return fsync(file.number()) == 0;
}

}  // namespace

absl::Status SystemError(const std::string& what) {
  const int code = errno;
  return {code == EEXIST ? absl::StatusCode::kAlreadyExists : absl::StatusCode::kUnavailable,
          what + ": " + std::strerror(code)};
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

absl::StatusOr<std::string> ReadBytes(const std::filesystem::path& path) {
  const Descriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
  std::string bytes;
  std::array<char, 1 << 16> buffer;
  while (file.is_open()) {
    const ssize_t count = read(file.number(), buffer.data(), buffer.size());
    if (count == 0) return bytes;
    if (count < 0 && errno != EINTR) break;
    if (count > 0) bytes.append(buffer.data(), static_cast<size_t>(count));
  }
  return SystemError("cannot read " + path.string());
}

absl::Status ReplaceBytes(const std::filesystem::path& path, std::string_view bytes) {
  const std::string failure = "cannot write " + path.string();
  const absl::StatusOr<ScratchFolder> scratch =
      ScratchFolder::Make(std::filesystem::absolute(path).parent_path());
  if (!scratch.ok()) return scratch.status();
  const std::filesystem::path draft = scratch->path() / "draft";
  if (!CreateBytes(draft, bytes).ok() || std::rename(draft.c_str(), path.c_str()) != 0) {
    return SystemError(failure);
  }
  return absl::OkStatus();
}

absl::Status CreateBytes(const std::filesystem::path& path, std::string_view bytes) {
  const Descriptor file(open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666));
  if (file.is_open() && WriteAndSync(file, bytes)) return absl::OkStatus();
  absl::Status failure = SystemError("cannot write " + path.string());
  if (file.is_open()) unlink(path.c_str());
  return failure;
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
  if (mkdtemp(name.data()) == nullptr) return SystemError("cannot write in " + parent.string());
  return ScratchFolder(name);
}

ScratchFolder::~ScratchFolder() {
  std::error_code ignored;
  if (!path_.empty()) std::filesystem::remove_all(path_, ignored);
}

}  // namespace qqc::internal
