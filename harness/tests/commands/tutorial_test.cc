// Follows docs/tutorial.md, block by block.
//
// A `cpp` block is the file that its first line names, and a `diff` block edits the file that its
// first line names. In a `console` block each command is run. Its status must be the one that a
// following `echo $?` shows, or else 0, and it must print each line shown that has no digit.
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "harness/base/files.h"
#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tests {
namespace {

class TutorialReader : public tool::launch::Workspace {
 protected:
  using Lines = std::vector<std::string>;

  void ApplyDiff(const Lines& lines) const {
    const std::string file = lines[0].substr(lines[0].rfind(' ') + 1);
    std::string before;
    std::string after;
    for (size_t i = 1; i < lines.size(); ++i) {
      if (lines[i][0] != '+') before += lines[i].substr(1) + "\n";
      if (lines[i][0] != '-') after += lines[i].substr(1) + "\n";
    }
    REQUIRE_THAT(Read(file), Catch::Contains(before));
    Write(file, absl::StrReplaceAll(Read(file), {{before, after}}));
  }

  void RunConsole(const Lines& lines) {
    int status = 0;
    for (size_t i = 0; i < lines.size(); ++i) {
      const std::string& line = lines[i];
      if (line == "$ echo $?") {
        REQUIRE(std::exchange(status, 0) == std::stoi(lines.at(++i)));
      } else if (line.starts_with("$ ")) {
        REQUIRE(status == 0);
        status = Shell(line.substr(2));
        ++commands_run_;
      } else if (line.find_first_of("0123456789") == line.npos && line != "...") {
        CHECK_THAT(out() + err(), Catch::Contains(std::string(absl::StripAsciiWhitespace(line))));
      }
    }
    REQUIRE(status == 0);
  }

  int commands_run_ = 0;
};

TEST_CASE_METHOD(TutorialReader, "The tutorial goes from a buggy header to a fixed one") {
  const Lines parts =
      absl::StrSplit(base::ReadFile(QQC_SOURCE_DIR "/docs/tutorial.md").value(), "```");
  for (size_t i = 1; i < parts.size(); i += 2) {
    const std::string language = parts[i].substr(0, parts[i].find('\n'));
    const std::string text = parts[i].substr(language.size() + 1);
    const Lines lines = absl::StrSplit(text, '\n', absl::SkipEmpty());
    if (language == "cpp") Write(lines[0].substr(lines[0].rfind(' ') + 1), text);
    if (language == "diff") ApplyDiff(lines);
    if (language == "console") RunConsole(lines);
  }
  CHECK(commands_run_ >= 4);
}

}  // namespace
}  // namespace qqc::tests
