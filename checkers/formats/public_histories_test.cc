// Reproduces the verdicts that Porcupine, Knossos, Violin and fastlin publish with their histories,
// if there is a copy beside the source tree.
#include <catch2/catch.hpp>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>

#include "absl/strings/str_split.h"
#include "checkers/check.h"
#include "checkers/formats/history_file.h"
#include "checkers/testing/brute_force.h"
#include "checkers/testing/skip.h"
#include "checkers/witness.h"

namespace qqc {
namespace {

std::filesystem::path PublicHistories() {
  return std::filesystem::path(QQC_SOURCE_DIR) / "../shared/histories/public";
}

void CheckPublishedVerdicts(const std::string& publisher, const ReadOptions& options,
                            bool nil_read_matches_any = false) {
  const std::filesystem::path folder = PublicHistories() / publisher;
  std::ifstream table(folder / "verdicts.tsv");
  if (!table) return testing::Skip("there is no copy of the histories of " + publisher);
  std::string row;
  std::getline(table, row);
  int files = 0;
  for (; std::getline(table, row); ++files) {
    INFO(row);
    const std::vector<std::string> cells = absl::StrSplit(row, '\t');
    absl::StatusOr<HistoryFile> file = ReadHistoryFile(folder / cells.at(0), options);
    INFO(file.status().ToString());
    REQUIRE(file.ok());
    file->spec.nil_read_matches_any = nil_read_matches_any;
    const CheckResult result = Check(file->history, file->spec, Condition::kLinearizable);
    CHECK(result.verdict == (cells.at(1) == "yes" ? Verdict::kYes : Verdict::kNo));
    if (result.verdict == Verdict::kYes) {
      CHECK(ValidateWitness(file->history, file->spec, Condition::kLinearizable, result.witness)
                .ok());
    } else {
      CHECK(!result.culprits.empty());
    }
  }
  CHECK(files > 0);
}

TEST_CASE("Porcupine's verdicts", "[public_histories]") {
  CheckPublishedVerdicts("porcupine", {.failed_cas_compared = true});
}
TEST_CASE("Knossos's verdicts", "[public_histories]") {
  CheckPublishedVerdicts("knossos", {.initial = "0"}, /*nil_read_matches_any=*/true);
}
TEST_CASE("Violin's verdicts", "[public_histories]") { CheckPublishedVerdicts("violin", {}); }
TEST_CASE("fastlin's verdicts", "[public_histories]") {
  CheckPublishedVerdicts("fastlin", {.touching_is_ordered = true});
}

TEST_CASE("Scal's histories that are not linearizable divide as docs/histories.md says",
          "[public_histories]") {
  const std::filesystem::path folder = PublicHistories() / "violin/generated/small";
  if (!std::filesystem::exists(folder)) {
    return testing::Skip("there is no copy of Violin's histories");
  }
  std::map<std::string, int> counts;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_directory()) continue;
    INFO(entry.path());
    const HistoryFile file = ReadHistoryFile(entry.path()).value();
    const auto holds = [&](Condition condition) {
      const Verdict verdict = Check(file.history, file.spec, condition, {.explain = false}).verdict;
      const bool expected = testing::BruteForceHolds(file.history, file.spec, condition);
      CHECK(verdict == (expected ? Verdict::kYes : Verdict::kNo));
      return expected;
    };
    if (holds(Condition::kLinearizable)) continue;
    const char* const rung = holds(Condition::kQqc)         ? " qqc"
                             : holds(Condition::kQuiescent) ? " qc"
                                                            : " neither";
    ++counts[entry.path().parent_path().filename().string() + rung];
  }
  CHECK(counts == std::map<std::string, int>{{"ScalObject-bkq qqc", 7},
                                             {"ScalObject-bkq qc", 3},
                                             {"ScalObject-bkq neither", 37},
                                             {"ScalObject-dq qqc", 3},
                                             {"ScalObject-dq qc", 4},
                                             {"ScalObject-dq neither", 26}});
}

}  // namespace
}  // namespace qqc
