#include <cstdint>
#include <string>

#include "harness/tests/commands/empty_corpus.h"

namespace qqc::tests {
namespace {

// From a model that shares no code with the product.
struct IndependentCount {
  const char* search;
  const char* assume;
  uint64_t executions;
  uint64_t not_qqc;
};

void CheckCount(const EmptyCorpus& corpus, const IndependentCount& count) {
  const std::string line = std::string("explore --no-reduction --condition qqc --keep-going ") +
                           count.search + count.assume;
  INFO(line);
  const auto [status, json] = corpus.Search(line);
  uint64_t not_qqc = 0;
  for (const nlohmann::json& executions : json.at("violations"))
    not_qqc += executions.get<uint64_t>();
  CHECK(json.at("complete") == true);
  CHECK(json.at("judged") == count.executions);
  CHECK(not_qqc == count.not_qqc);
  CHECK(status == (count.not_qqc > 0 ? 1 : 0));
}

constexpr const char* kPopped = " --assume properly-popped";
constexpr const char* kOrdered = " --assume no-overtaking";

TEST_CASE_METHOD(EmptyCorpus, "The unreduced search agrees with the independent counts") {
  const char* stack = "n_stack --max-ops 6 --max-open 2";
  CheckCount(*this, {stack, "", 18'662, 1'235});
  CheckCount(*this, {stack, kPopped, 13'371, 15});
  CheckCount(*this, {stack, kOrdered, 8'860, 0});
}

// Takes minutes: search_commands_test '[all-counts]'
TEST_CASE_METHOD(EmptyCorpus, "It agrees with the larger counts too", "[.][all-counts]") {
  const char* stack = "n_stack --max-ops 7 --max-open 3";
  const char* tree = "tree_stack --max-ops 6 --max-open 2";
  const char* longer = "tree_stack --max-ops 7 --max-open 2";
  for (const IndependentCount& count : {IndependentCount{stack, "", 1'845'494, 76'777},
                                        {stack, kPopped, 980'413, 3'092},
                                        {stack, kOrdered, 431'442, 0},
                                        {tree, "", 1'280'682, 118'403},
                                        {tree, kPopped, 1'042'821, 25'048},
                                        {tree, kOrdered, 530'372, 0},
                                        {longer, "", 16'919'210, 2'182'468},
                                        {longer, kPopped, 13'292'999, 481'943},
                                        {longer, kOrdered, 5'982'310, 0}}) {
    CheckCount(*this, count);
  }
}

TEST_CASE_METHOD(EmptyCorpus, "The reduced search reaches the histories of the unreduced one") {
  const std::string search = GENERATE(
      as<std::string>{}, "n_stack --max-ops 5 --max-open 3",
      "n_stack --max-ops 6 --max-open 2 --assume no-overtaking",
      "tree_stack --max-ops 4 --max-open 3",
      "tree_stack --max-ops 5 --max-open 2 --assume properly-popped",
      "tree_stack --max-ops 4 --max-open 3 --max-preemptions 1",
      "inc_dec_counter --max-ops 5 --max-open 3", "bitonic_counter --max-ops 3 --max-open 2",
      "waiting_n_stack --max-ops 4 --max-open 2", "treiber_stack --max-ops 4 --max-open 2",
      "michael_scott_queue --max-ops 3 --max-open 2", "ordered_n_stack --max-ops 2 --max-open 2",
      "vyukov_queue --max-ops 3 --max-open 2");
  INFO(search);
  const Answer reduced = Search("explore --histories " + search);
  const Answer unreduced = Search("explore --histories --no-reduction " + search);
  REQUIRE(reduced.json.at("complete") == true);
  REQUIRE(unreduced.json.at("complete") == true);
  const auto histories = [](const Answer& answer) {
    return answer.json.at("histories").get<std::set<std::string>>();
  };
  CHECK(histories(reduced).size() > 2);
  CHECK((histories(reduced) == histories(unreduced)));
  CHECK(reduced.Kinds() == unreduced.Kinds());
  CHECK(reduced.json.at("executions") <= unreduced.json.at("executions"));
}

TEST_CASE_METHOD(EmptyCorpus, "The bounds decide whether explore finds a violation") {
  CHECK(Search("explore n_counter --condition lin --max-ops 2 --max-open 2").status == 0);
  CHECK(Search("explore n_counter --condition lin --max-ops 3 --max-open 1").status == 0);
  CHECK(Search("explore n_counter --condition lin --max-ops 3 --max-open 2 --max-preemptions 0")
            .status == 0);
  const Answer found = Search("explore n_counter --condition lin --max-ops 3 --max-open 2");
  REQUIRE(found.status == 1);
  const nlohmann::json& finding = found.json.at("findings").at(0);
  CHECK(finding.at("history") == "[2 1 0 2]");
  CHECK(finding.at("operations") == 3);
  CHECK(finding.at("preemptions") == 1);
  CHECK(Qqc({"replay", finding.at("path")}).status == 1);
}

TEST_CASE_METHOD(EmptyCorpus, "A known break is recorded and does not fail the search") {
  const Answer answer = Search("explore n_counter --max-ops 3 --max-open 2");
  CHECK(answer.status == 0);
  CHECK(answer.Kinds() == std::set<std::string>{"lin"});
}

TEST_CASE_METHOD(EmptyCorpus, "A search that is cut short is undecided") {
  const Answer answer = Search("explore treiber_stack --max-ops 14 --max-open 5 --time 0.2s");
  CHECK(answer.status == 3);
  CHECK(answer.json.at("complete") == false);
}

TEST_CASE_METHOD(EmptyCorpus, "explore refuses bad usage") {
  const std::string line =
      GENERATE(as<std::string>{}, "n_stack", "n_stack --max-ops 0 --max-open 2",
               "no_such_target --max-ops 2 --max-open 2",
               "n_stack --max-ops 2 --max-open 2 --condition fast");
  INFO(line);
  const Answer answer = Search("explore " + line);
  CHECK(answer.status == 2);
  CHECK(answer.json.contains("error"));
}

}  // namespace
}  // namespace qqc::tests
