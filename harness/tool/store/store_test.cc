#include "harness/tool/store/store.h"

#include <algorithm>
#include <catch2/catch.hpp>

#include "harness/base/files.h"
#include "harness/base/testing/processes.h"
#include "harness/base/testing/test_folder.h"
#include "harness/tool/store/testing/sample_counterexample.h"

namespace qqc::tool::store {
namespace {

protocol::Counterexample OfSize(uint32_t operations) {
  return SampleCounterexample("t", "lin", operations);
}

TEST_CASE("The store keeps the smallest of each cause") {
  const base::TestFolder folder;
  const CorpusStore store(folder.path() / "corpus");
  const protocol::TargetSource source{"t.cc", {"-DX"}, "/project", ""};
  CHECK(store.Save(OfSize(4), source)->result == SaveResult::kAdded);
  CHECK(store.Save(OfSize(5), source)->result == SaveResult::kKept);
  CHECK(store.Save(OfSize(3), source)->result == SaveResult::kReplaced);
  CHECK(store.Save(SampleCounterexample("t", "race", 9), source)->result == SaveResult::kAdded);

  const StoredFiles files = *store.List("t");
  REQUIRE(files.readable.size() == 2);
  CHECK(files.readable[0].path ==
        store.folder() / "t" / protocol::CounterexampleFileName(OfSize(3)));
  CHECK(files.readable[0].counterexample.size.operations == 3);
  CHECK(files.readable[0].counterexample.source == source);
  CHECK(*store.Targets() == std::vector<std::string>{"t"});
  CHECK(*base::ReadFile(store.WorkFolder() / ".gitignore") == "*\n");
}

TEST_CASE("The order of saving does not decide between equal sizes") {
  std::vector<std::string> reasons = {"a", "b", "c"};
  do {
    const base::TestFolder folder;
    const CorpusStore store(folder.path());
    for (const std::string& reason : reasons) {
      protocol::Counterexample counterexample = OfSize(3);
      counterexample.reason = reason;
      REQUIRE(store.Save(counterexample, {}).ok());
    }
    CHECK(store.List("t")->readable.at(0).counterexample.reason == "a");
  } while (std::next_permutation(reasons.begin(), reasons.end()));
}

TEST_CASE("A file that no longer fails stays beside a new one of its cause") {
  const base::TestFolder folder;
  const CorpusStore store(folder.path());
  const std::filesystem::path path = store.Save(OfSize(3), {})->stored.path;
  const uint32_t operations = GENERATE(2U, 4U);
  const Saved saved = *store.Save(OfSize(operations), {}, [](const auto&) { return false; });
  CHECK(saved.result == SaveResult::kAdded);
  CHECK(saved.stored.path == path);
  CHECK(protocol::ReadCounterexample(path)->size.operations == operations);
  const StoredFiles files = *store.List("t");
  REQUIRE(files.readable.size() == 2);
  CHECK(files.readable[0].counterexample.size.operations == 3);
}

TEST_CASE("A damaged or newer file is never overwritten") {
  const base::TestFolder folder;
  const CorpusStore store(folder.path());
  const std::filesystem::path path = store.Save(OfSize(3), {})->stored.path;
  const std::string text = GENERATE("", "{\"version\": 1, \"tar", "{\"version\": 999}");
  REQUIRE(base::ReplaceFile(path, text).ok());

  const std::filesystem::path beside = store.Save(OfSize(3), {})->stored.path;
  CHECK(beside != path);
  CHECK(store.Save(OfSize(2), {})->stored.path == beside);
  CHECK(*base::ReadFile(path) == text);
  const StoredFiles files = *store.List("t");
  CHECK(files.readable.size() == 1);
  CHECK_THAT(files.errors.at(0), Catch::Contains(path.string()));
}

TEST_CASE("A target's name cannot lead out of the corpus") {
  const base::TestFolder folder;
  const std::string name = GENERATE("", "..", "../t", ".work", "a/b");
  CHECK_FALSE(CorpusStore(folder.path() / "c").Save(SampleCounterexample(name, "lin", 1), {}).ok());
  CHECK(std::filesystem::is_empty(folder.path()));
}

TEST_CASE("Processes that save at once leave the smallest") {
  const base::TestFolder folder;
  const CorpusStore store(folder.path());
  std::vector<pid_t> children;
  for (uint32_t child = 0; child < 4; ++child) {
    children.push_back(base::InChild([&] {
      for (uint32_t round = 8; round > 0; --round) {
        if (!store.Save(OfSize(4 * round + child), {}).ok()) return 1;
      }
      return 0;
    }));
  }
  for (const pid_t child : children) CHECK(base::AwaitChild(child) == 0);
  REQUIRE(base::FilesIn(folder.path() / "t")->size() == 1);
  CHECK(store.List("t")->readable.at(0).counterexample.size.operations == 4);
}

TEST_CASE("A write that fails harms nothing and leaves nothing") {
  const base::TestFolder folder;
  const CorpusStore store(folder.path());
  const std::filesystem::path path = store.Save(OfSize(3), {})->stored.path;
  const std::string before = *base::ReadFile(path);
  CHECK(base::AwaitChild(base::InChild([&] {
          base::LimitFileSize(20);
          const std::string message(store.Save(OfSize(2), {}).status().message());
          return message == "cannot write " + path.string() + ": File too large" ? 0 : 1;
        })) == 0);
  CHECK(*base::ReadFile(path) == before);
  CHECK(base::FilesIn(path.parent_path())->size() == 1);
}

}  // namespace
}  // namespace qqc::tool::store
