#include "harness/tool/launch/unseen_code.h"

#include <set>

#include "harness/tool/launch/resolve.h"
#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tool::launch {
namespace {

// A test whose line 5 is the macro STEP.
constexpr const char* kStepTarget = R"(#include <qqc/internal/definition.h>
int Prebuilt(int* word);
static void Body() {
  int word = 0, value = 1;
  STEP;
  __atomic_fetch_add(&word, value, __ATOMIC_SEQ_CST);
}
static auto* target = qqc::internal::DefineTest("step", Body);
)";

class UnseenFixture : public Workspace {
 protected:
  int Fuzz(const std::string& step, const std::string& flags = "") {
    Write("step.cc", kStepTarget);
    return Shell("qqc fuzz step.cc --runs 20 --jobs 1 -- " + ShellWord("-DSTEP=" + step) + flags);
  }
};

TEST_CASE_METHOD(UnseenFixture, "Built-in atomics are seen") {
  CHECK(Fuzz("__sync_lock_test_and_set(&word, 2); __sync_synchronize();"
             "static __int128 wide; __atomic_load_n(&wide, __ATOMIC_SEQ_CST)") == 0);
  CHECK_THAT(err(), !Catch::Contains("warning"));
}

TEST_CASE_METHOD(UnseenFixture, "An atomic instruction in assembly is named, and is no pass") {
  const std::string instruction = GENERATE("lock xaddl", "xchgl");
  CHECK(Fuzz("asm volatile(\"" + instruction + R"( %0, %1" : "+r"(value), "+m"(word)))") == 3);
  CHECK_THAT(err(), Catch::Contains("step.cc:5: `" + instruction + "`"));
}

TEST_CASE_METHOD(UnseenFixture, "A fence or a clock in assembly is a warning") {
  CHECK(Fuzz(R"(asm volatile("mfence; lock orl $0, (%%rsp); rdtsc" ::: "eax", "edx"))") == 0);
  CHECK_THAT(err(), Catch::Contains("step.cc:5: `mfence`") && Catch::Contains("`rdtsc`"));
}

TEST_CASE_METHOD(UnseenFixture, "A prebuilt library is named, and its source is seen") {
  Write("prebuilt.cc", "int Prebuilt(int* word) { return __sync_fetch_and_add(word, 1); }\n");
  REQUIRE(Shell("clang++-19 -shared -fPIC prebuilt.cc -o libprebuilt.so") == 0);
  CHECK(Fuzz("Prebuilt(&word)", " -L. -lprebuilt -Wl,-rpath,$PWD") == 3);
  CHECK_THAT(err(), Catch::Contains("libprebuilt.so is a prebuilt library"));
  CHECK(Fuzz("Prebuilt(&word)", " prebuilt.cc") == 0);
}

// The command takes this for granted, to start quickly.
TEST_CASE("The built-in targets have no atomic instruction that the scheduler cannot see") {
  const std::vector<ResolvedTarget> targets = BuiltInTargets().value();
  std::set<std::filesystem::path> binaries;
  for (const ResolvedTarget& target : targets) binaries.insert(target.binary);
  REQUIRE_FALSE(binaries.empty());
  for (const std::filesystem::path& binary : binaries) {
    const UnseenCode unseen = InspectBinary(binary).value();
    CAPTURE(binary, unseen.warnings);
    CHECK_FALSE(unseen.has_atomics);
  }
}

}  // namespace
}  // namespace qqc::tool::launch
