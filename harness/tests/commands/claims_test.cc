#include <string>
#include <vector>

#include "harness/tests/commands/empty_corpus.h"
#include "harness/tool/paper/statements.h"

namespace qqc::tests {
namespace {

TEST_CASE_METHOD(EmptyCorpus, "qqc claims computes the documented rulings") {
  const Answer answer = Search("claims");
  CHECK(answer.status == 0);
  CHECK(answer.json.at("claims").size() == tool::paper::SelectStatements({})->size());
  for (const nlohmann::json& row : answer.json.at("claims")) {
    INFO(row.dump());
    CHECK(row.at("outcome") == row.at("documented"));
    if (row.at("outcome") == "refuted") CHECK(row.contains("again"));
    CHECK((row.contains("bound") || row.contains("example")));
  }
  CHECK(Qqc({"replay", "--verify", folder()}).status == 0);
}

TEST_CASE_METHOD(EmptyCorpus, "Rows that run out of time are undecided") {
  const Answer answer = Search("claims compositional tree-repair --time 1ms");
  CHECK(answer.status == 3);
  for (const nlohmann::json& row : answer.json.at("claims"))
    CHECK(row.at("outcome") == "undecided");
}

TEST_CASE_METHOD(EmptyCorpus, "A row that differs from the documented one is a violation") {
  tool::paper::Experiments experiments(tool::store::CorpusStore(folder()), /*seconds=*/60);
  const tool::paper::Statement wrong{
      "wrong", "The N-Counter is linearizable", tool::paper::Ruling::kHeld,
      [](tool::paper::Experiments& l) { return l.Explore({"n_counter", 3, 2}, "lin"); }};
  const tool::paper::StatementRow row = tool::paper::TestStatement(wrong, experiments);
  CHECK(row.evidence.ruling == tool::paper::Ruling::kRefuted);
  CHECK(tool::paper::OutcomeOf({&row, 1}) == protocol::ExitStatus::kViolation);
}

}  // namespace
}  // namespace qqc::tests
