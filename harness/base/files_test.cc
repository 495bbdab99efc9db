#include "harness/base/files.h"

#include <catch2/catch.hpp>
#include <string>
#include <vector>

#include "harness/base/testing/processes.h"
#include "harness/base/testing/test_folder.h"

namespace qqc::base {
namespace {

TEST_CASE("A writer that is killed at any moment leaves a whole file") {
  const TestFolder folder;
  const std::filesystem::path path = folder.path() / "file";
  const std::string first(1 << 18, 'a');
  const std::string second(1 << 17, 'b');
  for (useconds_t delay = 0; delay < 20'000; delay += 1000) {
    REQUIRE(ReplaceFile(path, first).ok());
    const pid_t child = InChild([&] {
      while (ReplaceFile(path, second).ok() && ReplaceFile(path, first).ok()) {
      }
      return 1;
    });
    usleep(delay);
    kill(child, SIGKILL);
    REQUIRE(AwaitChild(child) == -SIGKILL);
    const std::string text = *ReadFile(path);
    CHECK((text == first || text == second));
    CHECK(FolderEntries(folder.path()).size() <= 2);
  }
  REQUIRE(ReplaceFile(path, first).ok());
  CHECK(FolderEntries(folder.path()) == std::vector{path});
}

TEST_CASE("Writers that replace one file at once all succeed, and never mix their contents") {
  constexpr size_t kBytes = 1 << 16;
  const TestFolder folder;
  const std::filesystem::path path = folder.path() / "file";
  std::vector<pid_t> writers;
  for (const char letter : {'a', 'b', 'c', 'd'}) {
    writers.push_back(InChild([&] {
      for (int round = 0; round < 50; ++round) {
        if (!ReplaceFile(path, std::string(kBytes, letter)).ok()) return 1;
        const std::string text = *ReadFile(path);
        if (text.empty() || text != std::string(kBytes, text[0])) return 2;
      }
      return 0;
    }));
  }
  for (const pid_t writer : writers) CHECK(AwaitChild(writer) == 0);
  CHECK(FolderEntries(folder.path()) == std::vector{path});
}

TEST_CASE("A draft is left alone while its writer lives, and removed afterwards") {
  const TestFolder folder;
  const std::filesystem::path path = folder.path() / "file";
  const std::filesystem::path draft = folder.path() / ".file.tmp";
  Descriptor writer = LockFile(draft).value();
  REQUIRE(ReplaceFile(path, "one").ok());
  CHECK(FolderEntries(folder.path()) == std::vector{draft, path});
  writer.Close();
  REQUIRE(ReplaceFile(path, "two").ok());
  CHECK(FolderEntries(folder.path()) == std::vector{path});
  CHECK(*ReadFile(path) == "two");
}

TEST_CASE("A file with the longest name can be replaced") {
  const TestFolder folder;
  CHECK(ReplaceFile(folder.path() / std::string(255, 'n'), "text").ok());
}

TEST_CASE("An error names the file, or the folder that is missing") {
  const TestFolder folder;
  const std::string missing = folder.path() / "missing";
  CHECK(ReplaceFile(missing + "/file", "").message() ==
        "cannot write " + missing + "/file: No such file or directory");
  CHECK(CheckFolderOf(missing + "/file").message() ==
        "cannot write in " + missing + ": No such file or directory");
  CHECK(CheckFolderOf(missing).ok());
  REQUIRE(CreateFile(missing, "first").ok());
  CHECK(absl::IsAlreadyExists(CreateFile(missing, "second")));
  CHECK(*ReadFile(missing) == "first");
}

}  // namespace
}  // namespace qqc::base
