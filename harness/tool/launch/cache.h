// The user's cache of compiled targets: a flat folder of files, each named after all that went into
// it. Entries appear by renaming, so any number of processes can share the folder.
#ifndef QQC_HARNESS_TOOL_LAUNCH_CACHE_H_
#define QQC_HARNESS_TOOL_LAUNCH_CACHE_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace qqc::tool::launch {

inline constexpr uint64_t kCacheBytes = uint64_t{512} << 20;

// Collects what an entry depends on.
class CacheKey {
 public:
  void Add(std::string_view text);
  void AddContents(const std::filesystem::path& file);
  // For large tools: the path, size and time stand for the contents.
  void AddIdentity(const std::filesystem::path& file);

  std::string Hex() const;

 private:
  std::string digests_;
};

// $XDG_CACHE_HOME/qqc/v1, or else under ~/.cache, or else a private temporary folder.
absl::StatusOr<std::filesystem::path> CacheFolder();

// Whether `entry` exists. If so, it counts as just used, and stays while this process lives.
bool HoldCacheEntry(const std::filesystem::path& entry);

// Removes the entries that were used longest ago, and that nobody holds, until the rest fit.
void TrimCache(const std::filesystem::path& folder, uint64_t bytes);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_CACHE_H_
