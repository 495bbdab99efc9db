#include "harness/tool/launch/cache.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <ctime>
#include <vector>

#include "absl/strings/str_cat.h"
#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::launch {

void CacheKey::Add(std::string_view text) {
  absl::StrAppend(&digests_, text.size(), ":", std::hash<std::string_view>()(text), " ");
}

void CacheKey::AddContents(const std::filesystem::path& file) {
  Add(file.native());
  if (base::IsFile(file)) Add(base::ReadFile(file).value_or(""));
}

void CacheKey::AddIdentity(const std::filesystem::path& file) {
  struct stat status = {};
  stat(file.c_str(), &status);
  Add(absl::StrCat(file.native(), " ", status.st_size, " ", status.st_mtim.tv_sec, ".",
                   status.st_mtim.tv_nsec));
}

std::string CacheKey::Hex() const {
  return absl::StrCat(absl::Hex(std::hash<std::string>()(digests_), absl::kZeroPad16));
}

absl::StatusOr<std::filesystem::path> CacheFolder() {
  std::error_code ignored;
  for (const auto& [variable, below] :
       {std::pair("XDG_CACHE_HOME", "qqc/v1"), std::pair("HOME", ".cache/qqc/v1")}) {
    const char* base = getenv(variable);
    if (base == nullptr || *base != '/') continue;
    std::filesystem::path folder = std::filesystem::path(base) / below;
    std::filesystem::create_directories(folder, ignored);
    if (base::IsFolder(folder) && access(folder.c_str(), W_OK | X_OK) == 0) return folder;
  }
  // Programs are run from here, so nobody else may have made it or be able to write in it.
  std::filesystem::path folder = std::filesystem::absolute(
      std::filesystem::temp_directory_path(ignored) / absl::StrCat("qqc-cache-v1-", geteuid()));
  mkdir(folder.c_str(), S_IRWXU);
  struct stat status = {};
  if (lstat(folder.c_str(), &status) == 0 && S_ISDIR(status.st_mode) &&
      status.st_uid == geteuid() && (status.st_mode & (S_IWGRP | S_IWOTH)) == 0) {
    return folder;
  }
  return absl::UnavailableError("there is no writable folder for the cache; set XDG_CACHE_HOME");
}

bool HoldCacheEntry(const std::filesystem::path& entry) {
  static std::vector<base::Descriptor> held;
  base::Descriptor file(open(entry.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file.is_open()) return false;
  flock(file.number(), LOCK_SH);
  if (!base::IsFile(entry)) return false;  // It was trimmed while we waited for the lock.
  futimens(file.number(), nullptr);
  held.push_back(std::move(file));
  return true;
}

void TrimCache(const std::filesystem::path& folder, uint64_t bytes) {
  constexpr time_t kAbandonedAfterSeconds = time_t{24} * 60 * 60;
  struct Entry {
    std::pair<time_t, int64_t> used;
    uint64_t bytes;
    std::filesystem::path path;
  };
  std::vector<Entry> entries;
  uint64_t total = 0;
  for (const std::filesystem::path& path : base::FolderEntries(folder)) {
    struct stat status = {};
    if (lstat(path.c_str(), &status) != 0) continue;
    if (!S_ISDIR(status.st_mode)) {
      const auto size = static_cast<uint64_t>(std::max(status.st_size, off_t{4096}));
      entries.push_back({{status.st_mtim.tv_sec, status.st_mtim.tv_nsec}, size, path});
      total += size;
    } else if (time(nullptr) - status.st_mtime > kAbandonedAfterSeconds) {
      std::error_code ignored;
      std::filesystem::remove_all(path, ignored);  // The scratch folder of a killed build.
    }
  }
  std::sort(entries.begin(), entries.end(),
            [](const Entry& a, const Entry& b) { return a.used < b.used; });
  for (const Entry& entry : entries) {
    if (total <= bytes) return;
    const base::Descriptor file(open(entry.path.c_str(), O_RDONLY | O_CLOEXEC));
    if (flock(file.number(), LOCK_EX | LOCK_NB) == 0 && unlink(entry.path.c_str()) == 0) {
      total -= entry.bytes;
    }
  }
}

}  // namespace qqc::tool::launch
