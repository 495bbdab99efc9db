// replay and minimize, run as a user runs them.
#include <nlohmann/json.hpp>

#include "absl/strings/str_replace.h"
#include "harness/protocol/counterexample.h"
#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tests {
namespace {

using Catch::Contains;

constexpr const char* kTicketsTarget = R"(#include <qqc/qqc.h>
#include "tickets.h"
QQC_TARGET(tickets, Tickets, qqc::Counter);
)";

constexpr const char* kTicketsHeader = R"(struct Tickets {
  long next = FIRST;
  long Increment() {
    const long ticket = __atomic_load_n(&next, __ATOMIC_SEQ_CST);
    __atomic_store_n(&next, ticket + 1, __ATOMIC_SEQ_CST);
    return ticket;
  }
};
)";

class ReplayFixture : public tool::launch::Workspace {
 protected:
  // Fuzzes a project with a lost update, and returns the counterexample's path inside it.
  std::string FindLostUpdate() {
    Write("project/tickets.cc", kTicketsTarget);
    Write("project/include/tickets.h", kTicketsHeader);
    return Find(
        "cd project && qqc fuzz tickets.cc --condition lin --jobs 1 --json -- "
        "-I $PWD/include -DFIRST=0");
  }

  std::string FindInBuiltIn() { return Find("qqc fuzz n_counter --condition lin --jobs 1 --json"); }

  std::string Find(const std::string& command) {
    REQUIRE(Shell(command) == 1);
    return nlohmann::json::parse(out())["findings"][0]["path"];
  }

  std::string Outcome() const { return nlohmann::json::parse(out())["replays"][0]["outcome"]; }

  void Edit(const std::string& file, const std::string& from, const std::string& to) const {
    REQUIRE_THAT(Read(file), Contains(from));
    Write(file, absl::StrReplaceAll(Read(file), {{from, to}}));
  }

  protocol::Counterexample Load(const std::string& file) const {
    return protocol::ReadCounterexample(Path(file)).value();
  }
};

TEST_CASE_METHOD(ReplayFixture, "replay follows a bug from its discovery to its fix") {
  const std::string file = FindLostUpdate();
  CHECK(Shell("qqc replay project/" + file + " --steps") == 1);
  CHECK_THAT(out(), Contains("tickets is not linearizable") && Contains("tickets.h:5") &&
                        Contains(": reproduced"));
  CHECK(Shell("qqc replay project/corpus --verify") == 0);

  INFO("A debugger stops in the user's header");
  CHECK(Shell("gdb -nx -batch -ex 'set breakpoint pending on' -ex 'break tickets.h:5' -ex run "
              "-ex backtrace --args qqc replay project/" +
              file) == 0);
  CHECK_THAT(out(), Contains("Breakpoint 1") && Contains("Tickets::Increment"));
  CHECK(Shell("printf 'break tickets.h:5\\nrun\\n' >commands && qqc replay --gdb project/" + file +
              " <commands") == 0);
  CHECK_THAT(out(), Contains("Tickets::Increment"));

  INFO("A clone is replayed with its own header");
  REQUIRE(Shell("cp -r project clone") == 0);
  const std::string header = "clone/include/tickets.h";
  Edit(header, "    const long", "    __atomic_load_n(&next, __ATOMIC_SEQ_CST);\n    const long");
  CHECK(Shell("qqc replay clone/" + file + " --json") == 1);
  CHECK(Outcome() == "still-failing");
  CHECK(Shell("qqc replay clone/" + file + " --json --verify") == 3);
  CHECK(Outcome() == "differs");
  CHECK(Shell("qqc minimize clone/" + file) == 1);
  CHECK(Shell("qqc replay clone/" + file + " --verify") == 0);

  Write(header,
        "struct Tickets { long next = 0; long Increment() { return __sync_fetch_and_add("
        "&next, 1); } };\n");
  CHECK(Shell("qqc replay clone/" + file + " --json") == 0);
  CHECK(Outcome() == "fixed");
  const std::string stored = Read("clone/" + file);
  CHECK(Shell("qqc minimize clone/" + file) == 0);
  CHECK(Read("clone/" + file) == stored);
  CHECK(Shell("qqc replay project/" + file) == 1);

  INFO("A stored flag that loads code does not reach the compiler");
  Edit("project/" + file, "-DFIRST=0", "-fplugin=absent.so");
  CHECK(Shell("qqc replay project/" + file) == 2);
  CHECK_THAT(err(), Contains("'-fplugin=absent.so' is not taken from a file"));
  CHECK(Shell("cd project && qqc replay " + file + " -- -I $PWD/include -DFIRST=0") == 1);

  INFO("A source that is gone can be named");
  REQUIRE(Shell("mv project/tickets.cc project/renamed.cc") == 0);
  CHECK(Shell("qqc replay project/" + file) == 2);
  CHECK_THAT(err(), Contains("tickets.cc, which is gone"));
  CHECK(Shell("qqc replay project/" + file + " --target clone/tickets.cc -- -Iclone/include") == 0);
}

TEST_CASE_METHOD(ReplayFixture, "A bad file is named, and the others are still replayed") {
  const std::string file = FindInBuiltIn();
  const std::string text = Read(file);
  Write("corpus/.work/state.json", "not a counterexample");
  CHECK(Shell("qqc replay corpus --verify") == 0);

  Write("corpus/a/cut.json", text.substr(0, text.size() / 2));
  Write("corpus/a/newer.json", absl::StrReplaceAll(text, {{"\"version\": 2", "\"version\": 99"}}));
  Write("corpus/a/other.json", absl::StrReplaceAll(text, {{"n_counter", "no_such_target"}}));
  CHECK(Shell("qqc replay corpus absent.json") == 2);
  CHECK_THAT(err(), Contains("cut.json: line") && Contains("newer qqc") &&
                        Contains("no_such_target") && Contains("absent.json"));
  CHECK_THAT(out(), Contains("5 files: 1 reproduced, 4 unusable"));
}

TEST_CASE_METHOD(ReplayFixture, "minimize shrinks a padded counterexample, and then leaves it") {
  const std::string file = FindInBuiltIn();
  const protocol::Counterexample smallest = Load(file);
  protocol::Counterexample padded = smallest;
  for (std::vector<protocol::NamedCall>& calls : padded.scenario.threads)
    calls.push_back(calls.front());
  padded.size.operations += padded.size.threads;
  Write("padded.json", protocol::EncodeCounterexample(padded));

  CHECK(Shell("qqc minimize padded.json --out small.json") == 1);
  CHECK(Load("padded.json").size == padded.size);
  CHECK(Load("small.json").size == smallest.size);
  CHECK(Shell("qqc minimize padded.json --json") == 1);
  CHECK(nlohmann::json::parse(out())["written"] == true);
  CHECK(Shell("qqc replay padded.json --verify") == 0);
  CHECK(Shell("qqc minimize padded.json --json") == 1);
  CHECK(nlohmann::json::parse(out())["written"] == false);
}

TEST_CASE_METHOD(ReplayFixture, "A death that happens again has been reproduced") {
  Write("dies.cc", R"(#include <qqc/qqc.h>
#include <csignal>
struct Dies {
  long count = 0;
  long Increment() {
    const long old = __sync_fetch_and_add(&count, 1);
    if (old == 1) std::raise(SIGKILL);
    return old;
  }
};
QQC_TARGET(dies, Dies, qqc::Counter);
)");
  const std::string file = Find("qqc fuzz dies.cc --condition lin --time 3s --jobs 1 --json");
  CHECK(Shell("qqc replay --json " + file) == 1);
  CHECK(Outcome() == "reproduced");
  CHECK(Shell("qqc replay --verify " + file) == 0);
}

}  // namespace
}  // namespace qqc::tests
