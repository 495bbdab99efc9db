// Nothing is lost: each of these tests causes the trouble that it names.
#include <sched.h>
#include <sys/mount.h>

#include <catch2/catch.hpp>
#include <fstream>

#include "checkers/testing/skip.h"
#include "harness/base/files.h"
#include "harness/base/testing/processes.h"
#include "harness/tool/campaign/testing/scripted_campaign.h"

namespace qqc::tool::campaign {
namespace {

TEST_CASE_METHOD(ScriptedCampaign, "A signal stops a campaign cleanly") {
  const int signal = GENERATE(SIGINT, SIGTERM);
  MakeEndless();
  const pid_t campaign = Launch("buggy");
  REQUIRE(base::Eventually([&] { return !store().List("buggy")->readable.empty(); }));
  kill(campaign, signal);
  CHECK(base::AwaitChild(campaign) == 1);
  CHECK(NoWorkerLives("buggy"));
  CHECK(StoredExecutions("buggy") > 0);
}

TEST_CASE_METHOD(ScriptedCampaign, "After kill -9 the files are whole and the totals go on") {
  MakeEndless();
  const pid_t campaign = Launch("shrinking");
  REQUIRE(base::Eventually([&] { return StoredExecutions("shrinking") > 0; }));
  kill(campaign, SIGKILL);
  REQUIRE(base::AwaitChild(campaign) == -SIGKILL);
  CHECK(base::Eventually([&] { return NoWorkerLives("shrinking"); }));
  CHECK(store().List("shrinking")->errors.empty());

  const uint64_t before = StoredExecutions("shrinking");
  options.runs = 2000;
  const CampaignResult result = Run({"shrinking"});
  CHECK(result.targets[0].run.findings.at(0).status == store::FindingStatus::kKnown);
  CHECK(StoredExecutions("shrinking") == before + 2000);
}

TEST_CASE_METHOD(ScriptedCampaign,
                 "A worker that is killed or stopped from outside is no finding") {
  MakeEndless();
  options.limits.stall_seconds = 0.3;
  const pid_t campaign = Launch("quiet");
  REQUIRE(base::Eventually(
      [&] { return StoredExecutions("quiet") > 0 && Workers("quiet").size() == 2; }));
  const std::vector<pid_t> workers = Workers("quiet");
  kill(workers[0], SIGKILL);
  kill(workers[1], SIGSTOP);
  CHECK(base::Eventually([&] { return Workers("quiet").size() == 3; }));
  usleep(600'000);
  CHECK(IsAlive(workers[1]));
  kill(workers[1], SIGCONT);
  kill(campaign, SIGTERM);
  CHECK(base::AwaitChild(campaign) == 0);
  const store::TargetState state = *store::LoadState(store(), "quiet");
  CHECK(state.totals.restarts == 1);
  CHECK_THAT(state.warnings.at(0), Catch::Contains("from outside"));
}

TEST_CASE_METHOD(ScriptedCampaign, "Two campaigns share a corpus") {
  options.runs = 100'000;
  const pid_t first = Launch("shrinking");
  const pid_t second = Launch("shrinking");
  CHECK(base::AwaitChild(first) == 1);
  CHECK(base::AwaitChild(second) == 1);
  CHECK(StoredExecutions("shrinking") == 200'000);
  const store::StoredFiles files = *store().List("shrinking");
  REQUIRE(files.readable.size() == 1);
  CHECK(files.readable[0].counterexample.size.operations == 451);
}

TEST_CASE_METHOD(ScriptedCampaign, "A limit on file sizes is an error that harms nothing") {
  Run({"buggy"});
  const std::string state = *base::ReadFile(store().WorkFolder("buggy") / "state");
  MakeEndless();
  CHECK(base::AwaitChild(base::InChild([&] {
          base::LimitFileSize(100);
          return Run({"buggy"}).error.ends_with("/state: File too large") ? 0 : 1;
        })) == 0);
  CHECK(*base::ReadFile(store().WorkFolder("buggy") / "state") == state);
  CHECK(store().List("buggy")->readable.size() == 1);
}

TEST_CASE_METHOD(ScriptedCampaign, "A full disk is an error, and the finding is saved elsewhere",
                 "[full_disk]") {
  constexpr int kCannotMount = 77;
  REQUIRE(base::MakeFolders(options.corpus).ok());
  const int status = base::AwaitChild(base::InChild([&] {
    if (unshare(CLONE_NEWNS) != 0 || mount("", "/", "", MS_REC | MS_PRIVATE, nullptr) != 0 ||
        mount("tmpfs", options.corpus.c_str(), "tmpfs", 0, "size=256k") != 0) {
      return kCannotMount;
    }
    setenv("TMPDIR", folder.path().c_str(), 1);
    Run({"racy"});
    std::ofstream(options.corpus / "filler") << std::string(1 << 20, 'x');
    MakeEndless();
    const CampaignResult result = Run({"buggy", "racy"});
    if (!result.error.ends_with("No space left on device")) return 1;
    const TargetResult& buggy = result.targets[0];
    if (!protocol::ReadCounterexample(result.PathOf(buggy, *buggy.Failing().at(0))).ok()) return 2;
    return store().List("racy")->readable.size() == 1 && StoredExecutions("racy") == 10'000 ? 0 : 3;
  }));
  if (status == kCannotMount) {
    testing::Skip("this user cannot mount a small file system");
  } else {
    CHECK(status == 0);
  }
}

TEST_CASE_METHOD(ScriptedCampaign, "A folder that cannot be written is refused at once") {
  using std::filesystem::perms;
  constexpr uid_t kNobody = 65534;
  std::filesystem::permissions(folder.path(), perms::owner_read | perms::owner_exec |
                                                  perms::others_exec | perms::group_exec);
  CHECK(base::AwaitChild(base::InChild([&] {
          if (getuid() == 0 && setuid(kNobody) != 0) return 2;
          const std::string message(TryRun({"quiet"}).status().message());
          return message.find(options.corpus) != std::string::npos &&
                         message.ends_with("Permission denied")
                     ? 0
                     : 1;
        })) == 0);
  std::filesystem::permissions(folder.path(), perms::owner_all);
}

}  // namespace
}  // namespace qqc::tool::campaign
