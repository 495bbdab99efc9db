#include <catch2/catch.hpp>
#include <nlohmann/json.hpp>

#include "checkers/bracket.h"
#include "harness/base/files.h"
#include "harness/tool/launch/process.h"
#include "harness/tool/report/page.h"
#include "harness/tool/store/state.h"

namespace qqc::tests {
namespace {

using Catch::Contains;

class ReportFixture {
 protected:
  int Qqc(std::vector<std::string> arguments) {
    arguments.insert(arguments.begin(), QQC_BINARY_DIR "/qqc");
    const tool::launch::ProgramResult result = *tool::launch::RunProgram({arguments, folder_});
    output_ = result.output;
    return result.termination.exit_code;
  }
  int Report() { return Qqc({"report", "--out", "page.html"}); }

  nlohmann::json PageData() const {
    const std::string page = *base::ReadFile(folder_ / "page.html");
    const size_t start = page.find(R"({"version":1)");
    return nlohmann::json::parse(page.substr(start, page.find("</script>", start) - start));
  }

  // Of a target that does not exist.
  std::filesystem::path StoreCounterexample() const {
    protocol::Counterexample failure;
    failure.target = "gone";
    failure.kind = failure.cause = "lin";
    failure.spec = SpecKind::kCounter;
    failure.history = *ParseBracketNotation("[2 1 0 2]", SpecKind::kCounter);
    return store_.Save(failure, {})->stored.path;
  }

  const base::ScratchFolder scratch_ =
      *base::ScratchFolder::Make(std::filesystem::temp_directory_path());
  const std::filesystem::path folder_ = scratch_.path();
  const tool::store::CorpusStore store_{folder_ / "corpus"};
  std::string output_;
};

TEST_CASE_METHOD(ReportFixture, "A missing corpus is an error, and an empty one is not") {
  CHECK(Report() == 2);
  CHECK_THAT(output_, Contains("corpus: No such file"));
  CHECK(!exists(folder_ / "page.html"));
  create_directory(store_.folder());
  CHECK(Report() == 0);
  CHECK_THAT(output_, Contains("The corpus is empty"));
  CHECK(PageData()["overview"]["targets"].empty());
}

TEST_CASE_METHOD(ReportFixture, "Without its target a counterexample shows its stored history") {
  StoreCounterexample();
  REQUIRE(Report() == 0);
  const nlohmann::json data = PageData();
  CHECK(data["overview"]["targets"][0]["outcome"] == "undecided");
  CHECK(data["views"][0]["status"] == "unconfirmed");
  CHECK(data["views"][0]["operations"].size() == 3);
  CHECK_THAT(data["views"][0]["notice"].get<std::string>(), Contains("stored history"));
}

TEST_CASE_METHOD(ReportFixture, "A damaged file is named, and its target is no pass") {
  const std::filesystem::path file = StoreCounterexample();
  tool::store::TargetState state;
  state.info = {"gone", "counter", "", {{"lin", "", false}}};
  state.totals.executions = state.totals.judged = 5;
  state.findings.emplace_back().file = file.filename();
  state.findings[0].status = tool::store::FindingStatus::kFixed;
  REQUIRE(tool::store::UpdateState(store_, state).ok());
  REQUIRE(Report() == 0);
  CHECK(PageData()["views"][0]["outcome"] == "fixed");
  CHECK(PageData()["overview"]["targets"][0]["claims"][0]["outcome"] == "held");

  const auto damaged = GENERATE(true, false) ? file : store_.WorkFolder("gone") / "state";
  REQUIRE(base::ReplaceFile(damaged, "{\n\"version").ok());
  CHECK(Report() == 2);
  CHECK_THAT(output_, Contains("gone/" + damaged.filename().string()));
  CHECK(PageData()["problems"].size() == 1);
  CHECK(PageData()["overview"]["targets"][0]["outcome"] == "undecided");
}

TEST_CASE_METHOD(ReportFixture, "A real finding has its steps, until it no longer replays") {
  REQUIRE(Qqc({"fuzz", "n_counter", "--condition", "lin", "--jobs", "1", "--seed", "1"}) == 1);
  REQUIRE(Report() == 0);
  const nlohmann::json view = PageData()["views"][0];
  CHECK(view["status"] == "new");
  CHECK_THAT(view["steps"].at(0)["source"].get<std::string>(), Contains("fetch_add"));
  CHECK(PageData()["overview"]["targets"][0]["outcome"] == "violation");

  CHECK(Qqc({"replay", "corpus", "--html", "page.html"}) == 1);
  CHECK(PageData()["overview"].is_null());
  CHECK(PageData()["views"][0]["steps"] == view["steps"]);

  tool::store::StoredCounterexample stored = store_.List("n_counter")->readable.at(0);
  stored.counterexample.history.operations[0].result = Value::Int(99);
  REQUIRE(
      base::ReplaceFile(stored.path, protocol::EncodeCounterexample(stored.counterexample)).ok());
  REQUIRE(Report() == 0);
  CHECK(PageData()["views"][0]["steps"].empty());
  CHECK_THAT(PageData()["views"][0]["notice"].get<std::string>(), Contains("stored history"));
}

TEST_CASE_METHOD(ReportFixture, "check --html keeps the verdict, and overwrites no history") {
  REQUIRE(base::CreateFile(folder_ / "history", "[2 1 0 2]").ok());
  const auto check = [&](const char* condition, const char* page) {
    return Qqc({"check", "history", "--spec", "counter", "--condition", condition, "--html", page});
  };
  CHECK(check("lin", "page.html") == 1);
  CHECK(PageData()["views"][0]["title"] == "history is not linearizable");
  CHECK(check("qqc", "page.html") == 0);
  CHECK(PageData()["views"][0]["witness"] == nlohmann::json{2, 1, 0});
  CHECK(check("qqc", "missing/page.html") == 2);
  CHECK(check("qqc", "/dev/full") == 2);
  CHECK(check("qqc", "history") == 2);
  CHECK(*base::ReadFile(folder_ / "history") == "[2 1 0 2]");
}

TEST_CASE_METHOD(ReportFixture, "A history past the limit is left out by name") {
  History history;
  history.operations.resize(tool::report::kMostOperationsInAView + 1);
  tool::report::HtmlPage page;
  page.AddCheck("huge", history, Spec(), Condition::kQqc, {});
  REQUIRE(page.Write(folder_ / "page.html").ok());
  CHECK(PageData()["views"].empty());
  CHECK_THAT(PageData()["problems"][0].get<std::string>(), Contains("huge: left out"));
}

}  // namespace
}  // namespace qqc::tests
