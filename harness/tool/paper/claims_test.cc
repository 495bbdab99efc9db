#include "harness/tool/paper/claims.h"

#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "harness/tool/paper/empty_corpus_test.h"

namespace qqc::internal {
namespace {

TEST_CASE("docs/claims.md gives each claim's documented ruling") {
  const std::string page = ReadBytes(QQC_SOURCE_DIR "/docs/claims.md").value();
  const std::vector<PaperClaim> claims = SelectClaims({}).value();
  for (const PaperClaim& claim : claims) {
    const std::string row = absl::StrCat("| `", claim.id, "` | ", claim.statement, " | ",
                                         RulingName(claim.documented), " |");
    INFO(row);
    CHECK(page.find(row) != std::string::npos);
  }
}

TEST_CASE_METHOD(EmptyCorpus, "qqc claims computes the documented rulings") {
  const Answer answer = Search("claims");
  CHECK(answer.status == 0);
  CHECK(answer.json.at("claims").size() == SelectClaims({})->size());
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
  Laboratory lab(CorpusStore(folder()), /*seconds=*/60);
  const PaperClaim wrong{"wrong", "The N-Counter is linearizable", Ruling::kHeld,
                         [](Laboratory& l) { return l.Explore({"n_counter", 3, 2}, "lin"); }};
  const ClaimRow row = TestClaim(wrong, lab);
  CHECK(row.evidence.ruling == Ruling::kRefuted);
  CHECK(ClaimsOutcome({&row, 1}) == protocol::ExitStatus::kViolation);
}

TEST_CASE("Finding no instance neither proves nor refutes that there is one") {
  const Evidence held{.ruling = Ruling::kHeld};
  const Evidence refuted{.ruling = Ruling::kRefuted};
  CHECK(Negated(refuted).ruling == Ruling::kHeld);
  CHECK(Negated(held).ruling == Ruling::kUndecided);
  CHECK(AllOf({held, Negated(held)}).ruling == Ruling::kUndecided);
  CHECK(AllOf({Negated(held), refuted, held}).ruling == Ruling::kRefuted);
}

}  // namespace
}  // namespace qqc::internal
