#include "harness/runtime/jobs/libfuzzer_flags.h"

#include <catch2/catch.hpp>
#include <vector>

namespace qqc::runtime::jobs {
namespace {

TEST_CASE("only flags that make libFuzzer merge ask for a merge") {
  const auto [flags, merges] = GENERATE(table<std::vector<std::string>, bool>({
      {{"-merge=1", "a", "b"}, true},
      {{"-set_cover_merge=1"}, true},
      {{"-merge_control_file=f", "-merge_inner=2"}, true},
      {{"-merge=0", "-merge=1"}, true},
      {{"-merge=1", "-ignore_remaining_args=1", "-merge=0"}, true},
      {{"-merge=0"}, false},
      {{"-merge=1", "-merge=0"}, false},
      {{"-merge="}, false},
      {{"-merge"}, false},
      {{"--merge=1"}, false},
      {{"-set_cover_merge=0", "-merge_inner=0"}, false},
      {{"-merge_control_file=1"}, false},
      {{"-ignore_remaining_args=1", "-merge=1"}, false},
  }));
  CAPTURE(flags);
  CHECK(AsksForMerge(flags) == merges);
}

}  // namespace
}  // namespace qqc::runtime::jobs
