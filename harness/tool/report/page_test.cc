// Opens pages in headless Chromium, all in one launch. page_test.js uses them as a reader would.
#include "harness/tool/report/page.h"

#include <unistd.h>

#include <catch2/catch.hpp>
#include <cstdlib>

#include "absl/strings/str_cat.h"
#include "checkers/bracket.h"
#include "checkers/testing/skip.h"
#include "harness/base/files.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::report {
namespace {

namespace fs = std::filesystem;

// page_test.js has the same, with the last two bytes as they must be shown.
constexpr const char* kMarkup = "</script><!--<script><img src=x onerror=hacked=1>&lt;'\"\xff\x1b";

protocol::Counterexample Failure(const std::string& target, const std::string& kind,
                                 std::string_view notation) {
  protocol::Counterexample failure;
  failure.target = target;
  failure.kind = failure.cause = kind;
  if (notation.empty()) return failure;
  failure.spec = SpecKind::kStack;
  failure.history = *ParseBracketNotation(notation, SpecKind::kStack);
  for (Operation& operation : failure.history.operations) ++operation.process;
  return failure;
}

protocol::Trace OvertakingTrace() {
  protocol::Trace trace = {Failure("n_stack", "qqc", "+1 +2 [+3 -1 +3]"), {}, {{2, 3, 4, 5, 6, 7}}};
  trace.counterexample.size = {4, 2, 1, 8};
  trace.counterexample.reason = "pop → 1 needs 2 off the stack first, and nothing pops 2.";
  trace.counterexample.culprits = {1, 3};
  trace.counterexample.partial_witness = {0, 1, 2};
  const auto step = [&](uint32_t thread, int64_t operation, uint32_t events, bool is_first) {
    trace.steps.push_back(
        {thread, operation, events, is_first ? "fetch_add object+0: 0 → 1" : "store object+8: 1",
         "/src/n_stack.h", is_first ? 31U : 38U,
         is_first ? "\tint leaf = balancer_.Advance();" : "\tleaves_[leaf].Apply(value);", ""});
  };
  for (uint32_t push = 0; push < 2; ++push) {
    step(1, push, 2 * push + 1, true);
    step(1, push, 2 * push + 1, false);
  }
  step(1, 2, 5, true);
  step(2, 3, 6, true);
  step(2, 3, 6, false);
  step(1, 2, 7, false);
  trace.steps[4].note = "takes leaf 0";
  trace.steps[4].preempted = true;
  trace.steps[6].note = "overtakes push(3) on leaf 0";
  return trace;
}

protocol::Trace RaceWithMarkup() {
  protocol::Trace trace = {Failure(kMarkup, "race", ""), {}, {}};
  trace.counterexample.reason = kMarkup;
  for (const uint32_t thread : {0U, 0U, 1U, 1U, 2U, 2U, 1U}) {
    trace.steps.push_back({thread, -1, 0, "load flag: 0", "/src/a.h", 7, "flag.load();", ""});
  }
  trace.steps[5] = {2, -1, 0, kMarkup, "/src/<b>a&amp;.h", 9, kMarkup, kMarkup};
  return trace;
}

ReportedTarget FuzzedTarget(const std::string& name, std::vector<protocol::ClaimInfo> claims,
                            bool rising) {
  ReportedTarget target = {.info = {name, "stack", "Summary of " + name, std::move(claims)},
                           .state = store::TargetState()};
  target.state->totals = {9'000'000, 9'000'000, 80'000'000, 0, 40, {{"pct", 9'000'000}}};
  for (uint64_t hash = 0; hash < 100; ++hash) {
    target.state->histories.Add(hash,
                                static_cast<protocol::HistoryClass>(hash < 70 ? 0 : hash / 10 - 6));
  }
  for (uint64_t i = 0; i <= 4; ++i) {
    const uint64_t histories = rising ? 25 * i : std::min<uint64_t>(100, 100 * i);
    target.state->series.push_back({10 * static_cast<double>(i), i, histories});
  }
  return target;
}

CorpusReport Campaign() {
  store::FindingRecord record;
  record.strategy = "pct";
  ReportedTarget broken =
      FuzzedTarget("n_stack", {{"qqc", "", false}, {"qqc", "no-overtaking", false}}, false);
  broken.findings.push_back({.file = "my corpus/n_stack/qqc-1.json",
                             .trace = OvertakingTrace(),
                             .record = record,
                             .status = store::FindingStatus::kNew});
  ReportedTarget racy = FuzzedTarget(kMarkup, {{kMarkup, kMarkup, false}}, true);
  racy.state->warnings = {kMarkup};
  racy.findings.push_back({.file = "c/racy/race-1.json", .trace = RaceWithMarkup()});
  ReportedTarget narrowed = FuzzedTarget("narrowed", {{"lin", "", false}}, true);
  narrowed.state->condition = "qc";
  return {kMarkup, {narrowed, broken, racy}, {kMarkup}};
}

void AddChecked(HtmlPage& page, const History& history, SpecKind kind, Condition condition) {
  page.AddCheck("history", history, {.kind = kind}, condition,
                Check(history, {.kind = kind}, condition));
}

// Four calls are always open, and the 9,000th increment repeats an old value.
History LongCounterHistory() {
  constexpr int kOperations = 10'000;
  const auto result = [](int i) { return i == 8'999 ? 8'990 : i; };
  std::string notation;
  for (int i = 0; i < kOperations + 4; ++i) {
    if (i >= 4) absl::StrAppend(&notation, result(i - 4), "] ");
    if (i < kOperations) absl::StrAppend(&notation, "[", result(i), " ");
  }
  return *ParseBracketNotation(notation, SpecKind::kCounter);
}

void WritePages(const fs::path& folder) {
  HtmlPage campaign;
  campaign.AddCorpus(Campaign());
  REQUIRE(campaign.Write(folder / "campaign.html").ok());

  HtmlPage large;
  AddChecked(large, LongCounterHistory(), SpecKind::kCounter, Condition::kQqc);
  REQUIRE(large.Write(folder / "large.html").ok());

  HtmlPage several;
  const History counter = *ParseBracketNotation("[2 1 0 2] 3", SpecKind::kCounter);
  AddChecked(several, counter, SpecKind::kCounter, Condition::kQuiescent);
  AddChecked(several, *ParseBracketNotation("[+c -a", SpecKind::kStack), SpecKind::kStack,
             Condition::kQqc);
  History markup = *ParseBracketNotation("+a -b", SpecKind::kStack);
  markup.strings[1] = "</script><img src=x onerror=hacked=1>";
  AddChecked(several, markup, SpecKind::kStack, Condition::kLinearizable);
  AddChecked(several, History(), SpecKind::kStack, Condition::kSequential);
  // The first object holds, and the second, a stack of its own, does not.
  History two = *ParseBracketNotation("+1 +2 -1 -3", SpecKind::kStack);
  two.objects = {Value::Int(7), Value::Int(8)};
  two.operations[1].object = two.operations[3].object = 1;
  AddChecked(several, two, SpecKind::kStack, Condition::kCausalQqc);
  REQUIRE(several.Write(folder / "several.html").ok());
}

TEST_CASE("The pages work in a browser", "[browser]") {
  const std::optional<fs::path> chromium = launch::FindProgram("chromium");
  if (!chromium) return testing::Skip("chromium is not on PATH");
  const absl::StatusOr<base::ScratchFolder> scratch =
      base::ScratchFolder::Make(fs::temp_directory_path());
  REQUIRE(scratch.ok());
  // Set QQC_KEEP_PAGES to a folder to look at them.
  const char* const kept = std::getenv("QQC_KEEP_PAGES");
  const fs::path folder = kept != nullptr ? fs::absolute(kept) : scratch->path();
  WritePages(folder);
  fs::copy_file(QQC_SOURCE_DIR "/harness/tool/report/page_test.js", folder / "test.js",
                fs::copy_options::overwrite_existing);
  const char* const host = "<!DOCTYPE html><meta charset=utf-8><body><script src=test.js></script>";
  REQUIRE(base::ReplaceFile(folder / "test.html", host).ok());

  launch::Program browser = {{"timeout", "120", chromium->string(), "--headless", "--disable-gpu",
                              "--disable-quic", "--no-first-run", "--disable-background-networking",
                              "--disable-component-update", "--disable-sync",
                              "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND",
                              "--allow-file-access-from-files",
                              "--user-data-dir=" + (scratch->path() / "profile").string(),
                              "--dump-dom", "file://" + (folder / "test.html").string()}};
  if (geteuid() == 0) browser.arguments.emplace_back("--no-sandbox");
  const absl::StatusOr<launch::ProgramResult> result = launch::RunProgram(browser);
  REQUIRE(result.ok());
  CHECK_THAT(result->output, Catch::Contains("<pre>8 scenes passed</pre>"));
}

}  // namespace
}  // namespace qqc::tool::report
