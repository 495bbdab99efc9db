// What a verdict is worth: what a pass leaves out, what a limit proves, and what "fixed" means.
#include <nlohmann/json.hpp>

#include "absl/strings/str_cat.h"
#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tests {
namespace {

using Catch::Contains;

class Verdicts : public tool::launch::Workspace {
 protected:
  static std::string Binary(const std::string& name) {
    return tool::launch::ShellWord(QQC_BINARY_DIR "/harness/tests/commands/" + name);
  }
  nlohmann::json Json() const { return nlohmann::json::parse(out()); }
};

TEST_CASE_METHOD(Verdicts, "A pass lists what it did not cover") {
  const std::string search = GENERATE("qqc fuzz treiber_stack --runs 50 --jobs 1",
                                      "qqc explore treiber_stack --max-ops 2 --max-open 2");
  REQUIRE(Shell(search + " --json") == 0);
  CHECK(Json().at("memory_model") == "sc");
  const nlohmann::json always = Json().at("not_covered");
  CHECK_THAT(always.at(0), Contains("sequentially consistent"));
  CHECK_THAT(always.dump(), !Contains("races"));

  const auto [option, sentence] = GENERATE(table<std::string, std::string>({
      {"--no-races", "Data races are not reported."},
      {"--allow-race a.h:3", "Data races at a.h:3 are not reported."},
      {"--volatile-is-atomic", "Volatile accesses count as atomic"},
  }));
  REQUIRE(Shell(absl::StrCat(search, " --json ", option)) == 0);
  CHECK_THAT(Json().at("not_covered").dump(), Contains(sentence));
  REQUIRE(Shell(absl::StrCat(search, " ", option)) == 0);
  CHECK_THAT(out(), Contains("Not covered: Executions are sequentially") && Contains(sentence));
}

TEST_CASE_METHOD(Verdicts, "A limit is undecided, unless the target is shown to be at fault") {
  const auto [target, status, kind] = GENERATE(table<std::string, int, std::string>({
      {"holds_some", 0, ""},
      {"holds_one_block", 3, "out-of-memory"},
      {"sets_up_much", 3, "out-of-memory"},
      {"holds_ever_more", 1, "out-of-memory"},
      {"loses_ever_more", 1, "out-of-memory"},
      {"doubles_for_ever", 1, "out-of-memory"},
      {"loses_alone", 1, "out-of-memory"},
      {"asks_for_a_negative_size", 1, "out-of-memory"},
      {"starts_some_threads", 0, ""},
      {"starts_many_threads", 3, "thread-limit"},
  }));
  REQUIRE(Shell(absl::StrCat("qqc fuzz ", Binary("limit_targets"), ":", target,
                             " --runs 4 --jobs 1 --seed 1 --threads 1 --ops 4 --memory-limit 128 "
                             "--json")) == status);
  if (status == 0) return;
  CHECK(Json().at("findings").at(0).at("kind") == kind);
  CHECK(Shell("qqc replay corpus --memory-limit 128") == status);
  CHECK(Shell("qqc replay corpus --memory-limit 128 --verify") == 0);
}

TEST_CASE_METHOD(Verdicts, "A hang is a violation only if the thread provably never ends") {
  const std::string explore = "qqc explore --json " + Binary("limit_targets");
  CHECK(Shell(explore + ":computes_for_ever") == 1);
  CHECK(Json().at("findings").at(0).at("kind") == "hang");
  CHECK(Shell(explore + ":computes_for_long") == 3);
  CHECK(Json().at("findings").at(0).at("kind") == "hang");
}

TEST_CASE_METHOD(Verdicts,
                 "A livelock is a violation only if no round brings its loop nearer its end") {
  const std::string explore = "qqc explore --json " + Binary("limit_targets");
  CHECK(Shell(explore + ":waits_for_ever") == 1);
  CHECK(Json().at("findings").at(0).at("kind") == "livelock");
  CHECK(Shell(explore + ":waits_for_long") == 3);
  CHECK(Json().at("findings").at(0).at("kind") == "livelock");
}

// The variable WAY stands for a change to the code.
TEST_CASE_METHOD(Verdicts, "A counterexample is fixed only if its scenario fails in no way") {
  Write("tickets.cc", R"(#include <qqc/qqc.h>
#include <atomic>
#include <cstdlib>
struct Tickets {
  long next = 0;
  long plain = 0;
  long Increment() {
    const char way = *getenv("WAY");
    if (way == 'r') return next++;
    if (way == 'p') ++plain;
    if (way == 'l') asm volatile("" : : "r"(new long));
    std::atomic_ref<long> atomic(next);
    if (way != 'u') return atomic++;
    const long ticket = atomic;
    atomic = ticket + 1;
    return ticket;
  }
};
QQC_TARGET(tickets, Tickets, qqc::Counter);
)");
  const auto replay = [&](const std::string& way, const std::string& arguments) {
    const int status = Shell(absl::StrCat("WAY=", way, " qqc replay --json ", arguments));
    const nlohmann::json result = Json().at("replays").at(0);
    return absl::StrCat(status, " ",
                        result.at(status == 1 ? "kind" : "outcome").get<std::string>());
  };
  const std::string fuzz = " qqc fuzz tickets.cc --jobs 1 --seed 1 --json ";
  REQUIRE(Shell("WAY=race" + fuzz + "--runs 50 --threads 2 --ops 1 --corpus racy") == 1);
  REQUIRE(Shell("rm -f racy/tickets/lin-*") == 0);
  CHECK(replay("update", "racy") == "1 lin");
  CHECK(replay("correct", "racy") == "0 fixed");

  REQUIRE(Shell("WAY=update" + fuzz + "--condition lin") == 1);
  CHECK(replay("plain", "corpus") == "1 race");
  CHECK(replay("plain", "corpus --no-races") == "0 fixed");
  CHECK(replay("leak", "corpus") == "1 leak");

  INFO("A campaign says the same");
  CHECK(Shell("WAY=update" + fuzz + "--runs 1 --corpus racy") == 1);
  CHECK(Json().at("fixed").empty());
  CHECK(Shell("WAY=correct" + fuzz + "--runs 1") == 0);
  CHECK(Json().at("fixed").size() == 1);
}

}  // namespace
}  // namespace qqc::tests
