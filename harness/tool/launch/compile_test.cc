#include "harness/tool/launch/compile.h"

#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tool::launch {
namespace {

// It includes nothing of the standard library, and so compiles in no time.
constexpr const char* kTinyTarget = R"(#include <qqc/internal/definition.h>
#include "name.h"
static auto* target = qqc::internal::DefineTest(NAME, [] {});
)";

TEST_CASE("Prerequisites keep their spaces and signs") {
  CHECK(ParsePrerequisites("target: a.cc \\\n  my\\ dir/b.h c\\#.h $$d.h\n") ==
        std::vector<std::string>{"a.cc", "my dir/b.h", "c#.h", "$d.h"});
}

TEST_CASE_METHOD(Workspace, "The cache is used until a header or a flag changes") {
  Write("my dir/tiny.cc", kTinyTarget);
  Write("include/name.h", "#define NAME \"first\"\n");
  const std::string list = "qqc list 'my dir/tiny.cc' -- -I include";
  const auto binaries = [this] {
    REQUIRE(Shell("ls -i .cache/qqc/v1 | grep tiny-") == 0);
    return out();
  };
  REQUIRE(Shell(list + " & " + list + " && wait $!") == 0);
  CHECK(out() == "first  test\nfirst  test\n");
  const std::string built = binaries();
  CHECK(std::count(built.begin(), built.end(), '\n') == 1);
  REQUIRE(Shell("touch include/name.h && " + list) == 0);
  CHECK(binaries() == built);

  const auto time = last_write_time(Path("include/name.h"));
  last_write_time(Write("include/name.h", "#define NAME \"other\"\n"), time);
  REQUIRE(Shell(list) == 0);
  CHECK(out() == "other  test\n");

  Write("my dir/name.h", "#ifndef NAME\n#define NAME \"nearer\"\n#endif\n");
  REQUIRE(Shell(list) == 0);
  CHECK(out() == "nearer  test\n");
  REQUIRE(Shell(list + " '-DNAME=\"flag\"'") == 0);
  CHECK(out() == "flag  test\n");
}

TEST_CASE_METHOD(Workspace, "A missing method is one line, at the user's target") {
  Write("half.cc", R"(#include <qqc/qqc.h>
struct Half { void Enqueue(int) {} };
QQC_TARGET(half, Half, qqc::Queue);
)");
  CHECK(Shell("qqc list half.cc") == 2);
  CHECK(err() ==
        "qqc: half.cc does not compile:\n"
        "half.cc:3:1: error: the adapter needs the method std::optional<int> Dequeue()\n");
}

TEST_CASE_METHOD(Workspace, "What is no target is refused with the reason") {
  Write("typo.cc", "int f() { return x; }\n");
  Write("empty.cc", "");
  Write("queue.h", "");
  for (const auto& [arguments, reason] : std::vector<std::pair<std::string, std::string>>{
           {"typo.cc", "typo.cc:1:18: error: use of undeclared identifier 'x'"},
           {"empty.cc", "has no QQC_TARGET"},
           {"queue.h", "neither a C++ source file"},
           {"/bin/true", "nor a target binary"},
           {"absent.cc", "absent.cc: no such file"},
           {"n_countre", "Did you mean n_counter"},
           {"n_counter -- -DX", "no source file"}}) {
    CHECK(Shell("qqc list " + arguments) == 2);
    CHECK_THAT(err(), Catch::Contains(reason));
  }
}

}  // namespace
}  // namespace qqc::tool::launch
