#include "harness/tool/report/replay_command.h"

#include <catch2/catch.hpp>
#include <string>

#include "harness/tool/launch/process.h"

namespace qqc::tool::report {
namespace {

TEST_CASE("A shell reads the replay command's file name back exactly") {
  const std::string name = GENERATE("a.json", "it's $(echo a) `b` *;\\.json", "a\nb\xff'1\\é.json");
  const std::string script = "qqc() { printf %s \"$#$2\"; }; " + ReplayCommandLine(name);
  CHECK(launch::RunProgram({{"bash", "-c", script}})->output == "2" + name);
  CHECK(ReplayCommandLine("-x.json") == "qqc replay ./-x.json");
  CHECK(ReplayCommandLine("x", {"a b.cc", {"-DN=2"}}) == "qqc replay x --target 'a b.cc' -- -DN=2");
}

}  // namespace
}  // namespace qqc::tool::report
