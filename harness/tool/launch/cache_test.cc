#include "harness/tool/launch/cache.h"

#include <chrono>

#include "harness/base/files.h"
#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tool::launch {
namespace {

TEST_CASE("A key tells where its parts end") {
  CacheKey one;
  one.Add("ab");
  one.Add("c");
  CacheKey other;
  other.Add("a");
  other.Add("bc");
  CHECK(one.Hex() != other.Hex());
}

TEST_CASE_METHOD(Workspace, "Trimming removes the oldest entries that nobody holds") {
  constexpr size_t kEntryBytes = 10'000;
  auto time = std::filesystem::file_time_type::clock::now() - std::chrono::hours(48);
  for (const char* name : {"held", "oldest", "older", "newest"}) {
    Write(name, std::string(kEntryBytes, 'x'));
    if (name == std::string("held")) REQUIRE(HoldCacheEntry(Path(name)));
    last_write_time(Path(name), time += std::chrono::hours(1));
  }
  Write("abandoned/object", "");
  last_write_time(Path("abandoned"), time);
  Write("building/object", "");

  TrimCache(Path(""), 2 * kEntryBytes);
  CHECK(base::FolderEntries(Path("")) ==
        std::vector{Path("building"), Path("held"), Path("newest")});
  CHECK_FALSE(HoldCacheEntry(Path("oldest")));
}

}  // namespace
}  // namespace qqc::tool::launch
