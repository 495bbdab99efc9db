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
  // Assembly stays as it is there.
  static std::string Hidden(const std::string& step) {
    return "struct Local { [[clang::disable_sanitizer_instrumentation, gnu::noinline]] static void "
           "Run(int& word, int& value) { " +
           step + "; } }; Local::Run(word, value)";
  }
};

TEST_CASE_METHOD(UnseenFixture, "Built-in atomics are seen") {
  CHECK(Fuzz("__sync_lock_test_and_set(&word, 2); __sync_synchronize();"
             "static __int128 wide; __atomic_load_n(&wide, __ATOMIC_SEQ_CST)") == 0);
  CHECK_THAT(err(), !Catch::Contains("warning"));
}

TEST_CASE_METHOD(UnseenFixture, "An atomic instruction that is left is named, and is no pass") {
  const std::string instruction = GENERATE("lock xaddl", "xchgl");
  CHECK(Fuzz(Hidden("asm volatile(\"" + instruction + R"( %0, %1" : "+r"(value), "+m"(word)))")) ==
        3);
  CHECK_THAT(err(), Catch::Contains("step.cc:5: `" + instruction + "`"));
}

TEST_CASE_METHOD(UnseenFixture, "A fence or a clock in assembly is a warning") {
  CHECK(Fuzz(Hidden(R"(asm volatile("mfence; lock orl $0, (%%rsp); rdtsc" ::: "eax", "edx"))")) ==
        0);
  CHECK_THAT(err(), Catch::Contains("step.cc:5: `mfence`") && Catch::Contains("`rdtsc`"));
}

// A function whose name and body are the macros NAME and BODY.
constexpr const char* kPrebuiltWays = R"(#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>
pthread_mutex_t mutex;
struct Wide { long words[4]; } wide;
[[gnu::noinline]] inline int Lock() { return pthread_mutex_trylock(&mutex); }
int NAME(int* word) { return BODY; }
)";

class PrebuiltFixture : public UnseenFixture {
 protected:
  void Build(const std::string& name, const std::string& body, const std::string& flags) {
    Write("prebuilt.cc", kPrebuiltWays);
    REQUIRE(Shell("clang++-19 -O1 -fPIC -w prebuilt.cc -DNAME=" + name + " " +
                  ShellWord("-DBODY=" + body) + " " + flags) == 0);
  }
};

TEST_CASE_METHOD(PrebuiltFixture, "Prebuilt code that synchronizes is no pass") {
  const auto [body, status] = GENERATE(table<std::string, int>({
      {"__sync_fetch_and_add(word, 1)", 3},
      {"pthread_mutex_trylock(&mutex)", 3},
      {"syscall(SYS_futex, word, 1, 1)", 3},
      {"({ Wide seen; __atomic_load(&wide, &seen, 0); seen.words[0]; })", 3},
      {"*word + (syscall(SYS_getppid) < 0)", 0},
  }));
  CAPTURE(body);
  Build("Prebuilt", body, "-c");
  CHECK(Fuzz("Prebuilt(&word)", " prebuilt.o") == status);
  CHECK_THAT(err(), Catch::Contains("Prebuilt(int*)"));
}

TEST_CASE_METHOD(PrebuiltFixture, "Of an archive, only what is linked in counts") {
  Build("Prebuilt", "*word", "-c -o plain.o");
  Build("Locking", "Lock()", "-c -o locking.o -Dmutex=own_mutex -Dwide=own_wide");
  REQUIRE(Shell("ar rc libprebuilt.a plain.o locking.o") == 0);
  CHECK(Fuzz("Prebuilt(&word)", " libprebuilt.a") == 0);
  CHECK_THAT(out(), Catch::Contains("Prebuilt code is not checked: Prebuilt(int*)."));
  CHECK(Fuzz("int Locking(int*); Locking(&word)", " libprebuilt.a") == 3);
  CHECK(Shell("qqc explore step.cc -- '-DSTEP=int Locking(int*); Locking(&word)' libprebuilt.a") ==
        3);
}

TEST_CASE_METHOD(PrebuiltFixture, "A shared library is inspected again when it changes") {
  const std::string flags = " -Wl,-rpath,$PWD -Wl,-L,$PWD -lprebuilt";
  Build("Prebuilt", "*word", "-shared -o libprebuilt.so");
  CHECK(Fuzz("Prebuilt(&word)", flags) == 0);
  CHECK_THAT(out(), Catch::Contains("libprebuilt.so is not checked"));
  Build("Prebuilt", "Lock()", "-shared -o libprebuilt.so");
  CHECK(Fuzz("Prebuilt(&word)", flags) == 3);
  CHECK_THAT(err(), Catch::Contains("libprebuilt.so is a prebuilt library"));
  INFO("Its source is seen");
  CHECK(Fuzz("Prebuilt(&word)", " prebuilt.cc -DNAME=Prebuilt '-DBODY=Lock()'") == 0);
  CHECK_THAT(err(), !Catch::Contains("warning"));
}

TEST_CASE_METHOD(UnseenFixture, "A function that disables instrumentation is listed") {
  CHECK(Fuzz(Hidden("++word")) == 0);
  CHECK_THAT(out(), Catch::Contains("Code that disables instrumentation is not checked: Body()"));
  CHECK_THAT(err(), !Catch::Contains("warning"));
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
    CHECK_FALSE(unseen.synchronizes);
  }
}

}  // namespace
}  // namespace qqc::tool::launch
