#include "harness/tool/launch/relocate.h"

#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tool::launch {
namespace {

class RelocateFixture : public Workspace {
 protected:
  // Returns its counterexample.
  std::filesystem::path MakeProject(const std::string& root) const {
    Write(root + "/test/queue.cc", "");
    Write(root + "/include/queue.h", "");
    return Write(root + "/corpus/queue/lin.json", "");
  }

  protocol::TargetSource SourceIn(const std::string& root) const {
    return {"test/queue.cc",
            {"-Iinclude", "-I", Path(root + "/include"), "-I/usr/include", "-DX"},
            Path(root),
            ""};
  }
};

TEST_CASE_METHOD(RelocateFixture, "A project that has not moved keeps its source as recorded") {
  CHECK(RelocateSource(SourceIn("old"), MakeProject("old")).value() == SourceIn("old"));
}

TEST_CASE_METHOD(RelocateFixture, "A clone uses its own source, even if the original is there") {
  if (GENERATE(false, true)) MakeProject("old");
  CHECK(RelocateSource(SourceIn("old"), MakeProject("a/new")).value() == SourceIn("a/new"));
}

TEST_CASE_METHOD(RelocateFixture, "A counterexample that is copied alone finds the original") {
  MakeProject("old");
  CHECK(RelocateSource(SourceIn("old"), Write("mail/lin.json", "")).value() == SourceIn("old"));
}

TEST_CASE_METHOD(RelocateFixture, "A clone need not have the folder that qqc was run in") {
  const protocol::TargetSource recorded{
      "../test/queue.cc", {"-I../include"}, Path("old/build"), ""};
  const protocol::TargetSource source = RelocateSource(recorded, MakeProject("new")).value();
  CHECK(source == protocol::TargetSource{"queue.cc", {"-I../include"}, Path("new/test"), ""});
}

TEST_CASE_METHOD(RelocateFixture, "A source that is gone is named") {
  const absl::Status status = RelocateSource(SourceIn("old"), Write("lin.json", "")).status();
  CHECK(absl::IsNotFound(status));
  CHECK_THAT(MessageOf(status), Catch::Contains("old/test/queue.cc"));
}

}  // namespace
}  // namespace qqc::tool::launch
