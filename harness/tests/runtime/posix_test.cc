// Holds the cases of posix_cases.h to their summaries under both searches, and checks that no
// function of glibc's thread interfaces is left out. posix_native runs the same cases on glibc.
#include <dlfcn.h>
#include <gnu/libc-version.h>

#include <array>
#include <cstdio>
#include <set>

#include "absl/strings/match.h"
#include "absl/strings/str_join.h"
#include "harness/tests/runtime/case_binary.h"

namespace qqc::tests {
namespace {

void CheckSearch(const CaseBinary& binary, const protocol::TargetInfo& target, protocol::Job job) {
  const bool explores = job == protocol::Job::kExplore;
  INFO(target.name << (explores ? ", explored" : ", fuzzed"));
  protocol::Request request = FuzzRequest(target.name, explores ? 0 : 300);
  request.job = job;
  const absl::StatusOr<tool::launch::RequestResult> result = binary.Run(request);
  const std::string error(tool::launch::MessageOf(result.status()));
  if (const std::string_view start = "error: "; target.summary.starts_with(start)) {
    CHECK_THAT(error, Catch::Contains(target.summary.substr(start.size())));
    return;
  }
  CHECK(error == "");
  if (!result.ok()) return;
  std::set<std::string> kinds;
  std::string reasons;
  for (const protocol::Trace& trace : FindingsOf(*result)) {
    kinds.insert(trace.counterexample.kind);
    reasons += trace.counterexample.reason + "\n";
  }
  INFO(reasons);
  CHECK(result->end == tool::launch::RequestResult::End::kDone);
  CHECK(absl::StrJoin(kinds, " ") == target.summary);
  if (!explores || !kinds.empty()) return;
  const auto* const explored = result->Last<protocol::Explored>();
  CHECK((explored != nullptr && explored->complete));
}

void CheckSearches(const CaseBinary& binary) {
  const std::vector<protocol::Reply> replies = binary.Run({}).value().replies;
  REQUIRE(replies.size() > 1);
  for (const protocol::Reply& reply : replies) {
    const auto* const target = std::get_if<protocol::TargetInfo>(&reply);
    if (target == nullptr) continue;
    CheckSearch(binary, *target, protocol::Job::kExplore);
    if (!target->summary.starts_with("error: ")) CheckSearch(binary, *target, protocol::Job::kFuzz);
  }
}

TEST_CASE("Threads and time behave as glibc's do") { CheckSearches(CaseBinary("posix_cases")); }
TEST_CASE("Prebuilt code has its thread_locals") { CheckSearches(CaseBinary("prebuilt_cases")); }

std::set<std::string> ExportsOf(const std::string& library) {
  FILE* const output =
      popen(("nm -D --defined-only --format=just-symbols '" + library + "'").c_str(), "r");
  REQUIRE(output != nullptr);
  std::set<std::string> names;
  for (std::array<char, 4096> line{}; std::fgets(line.data(), line.size(), output) != nullptr;) {
    const std::string_view name = line.data();
    names.emplace(name.substr(0, name.find_first_of("@\n")));
  }
  REQUIRE(pclose(output) == 0);
  return names;
}

TEST_CASE("Each function of glibc's thread interfaces has a hook, or needs none") {
  // The real ones are right as they are: they touch no thread, lock or clock.
  const std::set<std::string> harmless = {"clock_getcpuclockid",
                                          "pthread_atfork",
                                          "pthread_equal",
                                          "pthread_getconcurrency",
                                          "pthread_kill_other_threads_np",
                                          "pthread_mutex_getprioceiling",
                                          "pthread_mutex_setprioceiling",
                                          "pthread_setconcurrency",
                                          "pthread_testcancel",
                                          "sched_get_priority_max",
                                          "sched_get_priority_min",
                                          "thrd_equal"};
  Dl_info c_library;
  REQUIRE(dladdr(gnu_get_libc_version(), &c_library) != 0);
  const std::set<std::string> hooks = ExportsOf(QQC_BINARY_DIR "/lib/libqqc_runtime.so");
  std::set<std::string> left_out;
  for (const std::string& name : ExportsOf(c_library.dli_fname)) {
    const bool is_of_attributes = absl::StrContains(name, "attr_") && !name.ends_with("attr_np") &&
                                  !name.ends_with("attr_default_np");
    for (const char* const prefix :
         {"pthread_", "thrd_", "mtx_", "cnd_", "tss_", "sem_", "sched_", "clock"}) {
      if (name.starts_with(prefix) && !is_of_attributes && !hooks.contains(name))
        left_out.insert(name);
    }
  }
  CHECK(left_out == harmless);
}

}  // namespace
}  // namespace qqc::tests
