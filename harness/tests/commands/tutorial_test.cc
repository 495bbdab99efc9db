// Follows docs/tutorial.md and README.md, block by block.
//
// A `cpp` block is the file that its first line names, and a `diff` block edits the file that its
// first line names. In a `console` block each command is run. Its status must be the one that a
// following `echo $?` shows, or else 0, and it must print the lines shown.
#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "harness/base/files.h"
#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tests {
namespace {

class PageReader : public tool::launch::Workspace {
 protected:
  using Lines = std::vector<std::string>;
  // A page may show lines with counts and times that differ from run to run.
  enum class Compare : uint8_t { kEveryLine, kLinesWithoutDigits };

  static std::string SourceFile(const std::string& name) {
    return base::ReadFile(QQC_SOURCE_DIR "/" + name).value();
  }

  void Follow(const std::string& page, Compare compare) {
    const Lines parts = absl::StrSplit(page, "```");
    for (size_t i = 1; i < parts.size(); i += 2) {
      const std::string language = parts[i].substr(0, parts[i].find('\n'));
      const std::string text = parts[i].substr(language.size() + 1);
      const Lines lines = absl::StrSplit(text, '\n', absl::SkipEmpty());
      if (language == "cpp") Write(lines[0].substr(lines[0].rfind(' ') + 1), text);
      if (language == "diff") ApplyDiff(lines);
      if (language == "console") RunConsole(lines, compare);
    }
  }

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

  void RunConsole(const Lines& lines, Compare compare) {
    int status = 0;
    for (size_t i = 0; i < lines.size(); ++i) {
      const std::string& line = lines[i];
      if (line == "$ echo $?") {
        REQUIRE(std::exchange(status, 0) == std::stoi(lines.at(++i)));
      } else if (line.starts_with("$ ")) {
        REQUIRE(status == 0);
        status = Shell(line.substr(2));
        ++commands_run_;
      } else if (line != "..." && (compare == Compare::kEveryLine ||
                                   line.find_first_of("0123456789") == line.npos)) {
        CHECK_THAT(out() + err(), Catch::Contains(std::string(absl::StripAsciiWhitespace(line))));
      }
    }
    REQUIRE(status == 0);
  }

  int commands_run_ = 0;
};

TEST_CASE_METHOD(PageReader, "The tutorial goes from a buggy header to a fixed one") {
  Follow(SourceFile("docs/tutorial.md"), Compare::kLinesWithoutDigits);
  CHECK(commands_run_ >= 4);
}

TEST_CASE_METHOD(PageReader, "The README's queue is the example's, fails as shown and is fixed") {
  const std::string page = SourceFile("README.md");
  CHECK_THAT(page, Catch::Contains("```cpp\n" + SourceFile("examples/my_queue.cc") + "```"));
  std::filesystem::create_directory(Path("build"));
  std::filesystem::create_symlink(QQC_BINARY_DIR "/qqc", Path("build/qqc"));
  Follow(page, Compare::kEveryLine);
  CHECK(commands_run_ >= 3);
  // The page replays one scenario. The fix must hold in the others too.
  CHECK(Shell("qqc fuzz examples/my_queue.cc --runs 20000 --jobs 1 --seed 1") == 0);
}

}  // namespace
}  // namespace qqc::tests
