#include "harness/runtime/core/symbolizer.h"

#include <catch2/catch.hpp>

namespace qqc::runtime::inline core {
namespace {

TEST_CASE("a pattern matches whole names of a location's path") {
  const SourceLocation location = {"/src/lib/my_queue.h", 12};
  for (const char* pattern : {"*", "my_queue.h", "my_queue.h:12", "lib/my_queue.h", "lib/",
                              "src/lib/", "/src/", "/src/lib/my_queue.h:12"}) {
    CAPTURE(pattern);
    CHECK(location.Matches(pattern));
  }
  for (const char* pattern : {"", "queue.h", "my_queue", "my_queue.h:1", "my_queue.h:120", "12",
                              "ib/", "lib", "src/my_queue.h", "*.h"}) {
    CAPTURE(pattern);
    CHECK_FALSE(location.Matches(pattern));
  }
  CHECK(SourceLocation{}.Matches("*"));
  CHECK_FALSE(SourceLocation{}.Matches("my_queue.h"));
}

TEST_CASE("a location's short form drops its folders") {
  CHECK(SourceLocation{"/src/lib/my_queue.h", 12}.Short() == "my_queue.h:12");
  CHECK(SourceLocation{}.Short() == "an unknown line");
}

}  // namespace
}  // namespace qqc::runtime::inline core
