// A test fixture that runs `qqc ... --json` on a corpus of its own.
#ifndef QQC_HARNESS_TESTS_COMMANDS_EMPTY_CORPUS_H_
#define QQC_HARNESS_TESTS_COMMANDS_EMPTY_CORPUS_H_

#include <catch2/catch.hpp>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <set>
#include <string>
#include <vector>

#include "absl/strings/str_split.h"
#include "harness/base/files.h"
#include "harness/tool/launch/process.h"

namespace qqc::tests {

class EmptyCorpus {
 public:
  struct Answer {
    int status;
    nlohmann::json json;

    // "kind" or "kind/assumption", of each finding.
    std::set<std::string> Kinds() const {
      std::set<std::string> kinds;
      for (const nlohmann::json& finding : json.at("findings")) {
        const std::string assuming = finding.value("assuming", "");
        kinds.insert(finding.at("kind").get<std::string>() + (assuming.empty() ? "" : "/") +
                     assuming);
      }
      return kinds;
    }
  };

  static Answer Qqc(std::vector<std::string> words) {
    words.insert(words.begin(),
                 {"sh", "-c", R"(exec "$0" "$@" --json 2>/dev/null)", QQC_BINARY_DIR "/qqc"});
    const absl::StatusOr<tool::launch::ProgramResult> result = tool::launch::RunProgram({words});
    REQUIRE(result.ok());
    UNSCOPED_INFO(result->output.substr(0, 2000));
    return {result->termination.exit_code, nlohmann::json::parse(result->output)};
  }

  // `line` has words without spaces.
  Answer Search(const std::string& line) const {
    std::vector<std::string> words = absl::StrSplit(line, ' ');
    words.insert(words.end(), {"--corpus", folder().string()});
    return Qqc(words);
  }

  const std::filesystem::path& folder() const { return scratch_.path(); }

 private:
  base::ScratchFolder scratch_ =
      base::ScratchFolder::Make(std::filesystem::temp_directory_path()).value();
};

}  // namespace qqc::tests

#endif  // QQC_HARNESS_TESTS_COMMANDS_EMPTY_CORPUS_H_
