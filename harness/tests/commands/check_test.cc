// Runs `qqc check` as a user does.
#include <sys/wait.h>

#include <catch2/catch.hpp>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>
#include <string>

namespace qqc::tests {
namespace {

namespace fs = std::filesystem;
using Catch::Contains;
using nlohmann::json;

constexpr const char* kGoodQueue = "enq 1 1 2\nenq 2 3 4\ndeq 1 5 6\n";
constexpr const char* kBadQueue = "enq 1 1 2\nenq 2 3 4\ndeq 2 5 6\ndeq 1 7 8\n";

class CheckShell {
 public:
  struct Outcome {
    int status;
    std::string out;
    std::string err;
  };

  CheckShell() {
    std::string name = fs::temp_directory_path() / "qqc-check-XXXXXX";
    REQUIRE(mkdtemp(name.data()) != nullptr);
    folder_ = name;
  }
  ~CheckShell() { fs::remove_all(folder_); }

  void Save(const std::string& name, const std::string& text) const {
    fs::create_directories((folder_ / name).parent_path());
    std::ofstream(folder_ / name) << text;
  }

  // Runs a shell command in which `check` is `qqc check`.
  Outcome Run(const std::string& command) const {
    const std::string script = "cd '" + folder_.string() +
                               "'; check() { '" QQC_BINARY_DIR "/qqc' check \"$@\"; }; { " +
                               command + "; } >.out 2>.err";
    const int status = std::system(script.c_str());
    return {WEXITSTATUS(status), Load(".out"), Load(".err")};
  }

 private:
  std::string Load(const std::string& name) const {
    return (std::ostringstream() << std::ifstream(folder_ / name).rdbuf()).str();
  }

  fs::path folder_;
};

TEST_CASE_METHOD(CheckShell, "the exit status is the verdict") {
  CHECK(Run("echo '[2 1 0 2]' | check - --spec counter --condition qqc").status == 0);
  CHECK(Run("echo '[2 1 0 2]' | check - --spec counter --condition lin").status == 1);
  Save("a", kGoodQueue);
  for (const char* usage :
       {"a", "a --condition nope", "a --condition no-overtaking", "a --condition sc",
        "a --condition lin --spec nope", "a --condition lin --format edn", "none --condition lin",
        "a --condition lin --timeout soon", "a --condition lin --memory 1", "--condition lin",
        "a --condition lin --initial 0", "a a --convert csv", "- - --condition lin"}) {
    INFO(usage);
    const Outcome outcome = Run(std::string("check ") + usage);
    CHECK(outcome.status == 2);
    CHECK(outcome.out.empty());
    CHECK_THAT(outcome.err, Catch::StartsWith("qqc: "));
  }
}

TEST_CASE_METHOD(CheckShell, "a no names operations and their lines, and a yes has a witness") {
  Save("bad", kBadQueue);
  CHECK_THAT(Run("check bad --condition lin").out,
             Contains("bad is not linearizable") && Contains("deq → 2") && Contains("on line 3."));
  const json no = json::parse(Run("check bad --condition lin --json").out);
  CHECK(no["verdict"] == "no");
  CHECK(no["failing_line"] == 3);
  CHECK(no["culprits"].back()["call_line"] == 3);
  CHECK_THAT(no["reason"].get<std::string>(), Contains("deq → 2"));

  const json yes =
      json::parse(Run("echo '[+c -a' | check - --spec stack --condition qqc --witness --json").out);
  CHECK(yes["verdict"] == "yes");
  CHECK(yes["witness"][0] ==
        json{{"f", "push"}, {"argument", "a"}, {"result", nullptr}, {"added", true}});
  CHECK(yes["witness"][1]["index"] == 1);
}

TEST_CASE_METHOD(CheckShell, "the ladder has every condition and the measures") {
  const Outcome counter = Run("echo '[0 2 1 0]' | check - --condition all --json");
  CHECK(counter.status == 1);
  const json ladder = json::parse(counter.out);
  for (const char* name : {"lin", "causal-qqc", "qqc"})
    CHECK(ladder["conditions"][name]["verdict"] == "no");
  for (const char* name : {"qc", "weak-qc"}) CHECK(ladder["conditions"][name]["verdict"] == "yes");
  CHECK(ladder["condition"] == "qqc");
  CHECK(ladder["most_open_calls"] == 2);

  Save("bad", kBadQueue);
  CHECK_THAT(Run("check bad --condition all").out,
             Contains("k = 1") && Contains("sc does not apply"));
  CHECK(Run("echo '0 1' | check - --condition all").status == 0);
}

TEST_CASE_METHOD(CheckShell, "lin does not settle sc when a process's operations overlap") {
  Save("touching",
       "process,f,value,start,end\n0,read,,1,2\n0,read,,2,3\n1,write,2,1,2\n1,read,,2,3\n");
  const json ladder = json::parse(Run("check touching --condition all --json").out);
  CHECK(ladder["conditions"]["lin"]["verdict"] == "yes");
  CHECK(ladder["conditions"]["sc"]["verdict"] == "no");
}

TEST_CASE_METHOD(CheckShell, "options change what a file means") {
  Save("zero", "0 :invoke :read nil\n0 :ok :read 0\n");
  CHECK(Run("check zero --condition lin").status == 1);
  CHECK(Run("check zero --condition lin --initial 0").status == 0);
  Save("nil", "0 :invoke :read nil\n0 :ok :read nil\n");
  CHECK(Run("check nil --condition lin --initial 0").status == 1);
  CHECK(Run("check nil --condition lin --initial 0 --nil-reads-match").status == 0);
  Save("touch", "enq 1 0 1\nenq 2 1 2\ndeq 2 3 4\n");
  CHECK(Run("check touch --condition lin").status == 0);
  CHECK(Run("check touch --condition lin --touching ordered").status == 1);
  Save("cas", "0 :invoke :write 1\n0 :ok :write 1\n0 :invoke :cas [1 2]\n0 :fail :cas [1 2]\n");
  CHECK(Run("check cas --condition lin").status == 0);
  CHECK(Run("check cas --condition lin --failed-cas compared").status == 1);
  Save("good", kGoodQueue);
  CHECK(Run("check good --condition lin --capacity 2").status == 0);
  CHECK(Run("check good --condition lin --capacity 1").status == 1);
}

TEST_CASE_METHOD(CheckShell, "a file without operations does not pass in silence") {
  for (const char* text : {"[]", R"({"spec": "stack"})", "process,f,value,start,end\n"}) {
    Save("none", text);
    const Outcome outcome = Run("check none --condition lin");
    CHECK(outcome.status == 0);
    CHECK_THAT(outcome.out, Contains("no operations to check"));
  }
  Save("unread", R"({"spec": "stack", "log": [1]})");
  const Outcome unread = Run("check unread --condition lin");
  CHECK(unread.status == 2);
  CHECK_THAT(unread.err, Contains("unread: there are no operations to check"));
  CHECK_THAT(Run("printf '0 :invoke :read nil\\n0 :fail :read nil' | check - --condition lin").out,
             Contains("left out 1 operation") && Contains("no operations to check"));
  const Outcome stored =
      Run("check '" QQC_SOURCE_DIR
          "'/harness/tests/promises/0.1.0/counterexamples/aba_stack/*.json --condition lin");
  CHECK(stored.status == 2);
  CHECK_THAT(stored.err, Contains("qqc replay"));
}

TEST_CASE_METHOD(CheckShell, "a transaction is shown with its reads and writes") {
  Save("txn", "0 :invoke :txn [[:w 1 5] [:r 2 nil]]\n0 :ok :txn [[:w 1 5] [:r 2 6]]\n");
  const json no = json::parse(Run("check txn --condition lin --json").out);
  CHECK(no["spec"] == "txn");
  CHECK(no["culprits"][0]["argument"] == json::parse(R"([["w", 1, 5], ["r", 2, 6]])"));
  CHECK_THAT(no["reason"].get<std::string>(), Contains("needs 2 to be 6"));
}

TEST_CASE_METHOD(CheckShell, "every file of a folder is accounted for") {
  Save("logs/deep/good.log", kGoodQueue);
  Save("logs/LICENSE", "Permission is granted.\n");
  Save("logs/verdicts.tsv", "file\tlinearizable\ngood.log\tyes\n");
  Save("logs/empty.log", "");
  CHECK(Run("check logs --condition lin").status == 0);
  CHECK(Run("check logs/empty.log --condition lin").status == 2);

  Save("logs/README", kBadQueue);  // A history, whatever its name.
  Save("logs/\x1b[2J", kGoodQueue);
  const Outcome text = Run("check logs --condition lin");
  CHECK(text.status == 1);
  CHECK_THAT(text.out, Contains("logs/LICENSE is skipped") && !Contains("\x1b") &&
                           Contains("3 histories: 2 yes, 1 no, 0 undecided; 3 files skipped"));

  Save("logs/cut.log", "enq 1 1 2\ndeq 1");
  const Outcome broken = Run("check logs --condition lin --json");
  CHECK(broken.status == 2);
  CHECK_THAT(broken.err, Contains("logs/cut.log: line 2: "));
  CHECK(json::parse(broken.out)["files"].size() == 7);
  CHECK(json::parse(broken.out)["errors"] == 1);
}

TEST_CASE_METHOD(CheckShell, "conversion keeps the history") {
  Save("bad", kBadQueue);
  CHECK(Run("check bad --convert edn | check - --convert csv | check - --convert brackets").out ==
        "# queue\n+1 +2 -2 -1\n");
  const Outcome refused = Run("echo '[? 1' | check - --convert fastlin");
  CHECK(refused.status == 2);
  CHECK(refused.out.empty());
}

TEST_CASE_METHOD(CheckShell, "many pending writes need little memory") {
  std::string log;
  for (int i = 1; i <= 20; ++i)
    log += std::to_string(i) + " :invoke :write " + std::to_string(i) + "\n";
  Save("log", log + "0 :invoke :read nil\n0 :ok :read 99\n");
  CHECK(Run("check log --condition lin --memory 32M").status == 1);
}

TEST_CASE_METHOD(CheckShell, "the time limit holds even for input that never comes") {
  Save("bad", kBadQueue);
  const Outcome alone = Run("mkfifo pipe; check pipe --condition lin --timeout 100ms --json");
  CHECK(alone.status == 3);
  CHECK_THAT(json::parse(alone.out)["reason"].get<std::string>(), Contains("time limit of 100ms"));

  const Outcome batch = Run("check bad pipe bad --condition lin --timeout 2500ms --json");
  CHECK(batch.status == 1);
  CHECK(json::parse(batch.out)["undecided"] == 2);
  CHECK_THAT(batch.err, Contains("reading pipe"));
}

TEST_CASE_METHOD(CheckShell, "the memory limit holds for input that never ends") {
  for (const char* line : {"push 1 1 2", "+1 -1"}) {
    const Outcome outcome = Run(std::string("yes -- '") + line +
                                "' | check - --spec stack --condition lin --memory 48M");
    CHECK(outcome.status == 3);
    CHECK_THAT(outcome.out, Contains("memory limit of 48 MiB"));
  }
}

}  // namespace
}  // namespace qqc::tests
