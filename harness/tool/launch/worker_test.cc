#include "harness/tool/launch/worker.h"

#include <csignal>

#include "harness/tool/launch/testing/workspace.h"

namespace qqc::tool::launch {
namespace {

// Shell scripts stand in for target binaries.
class WorkerFixture : public Workspace {
 protected:
  using End = RequestResult::End;

  std::filesystem::path Script(const std::string& body) const {
    std::filesystem::path script = Write("target", "#!/bin/sh\n" + body + "\n");
    permissions(script, std::filesystem::perms::owner_all);
    return script;
  }

  static std::string Send(const protocol::Reply& reply) {
    return "printf '%s\\n' " + ShellWord(protocol::EncodeReply(reply)) + " >&3\n";
  }
};

TEST_CASE_METHOD(WorkerFixture, "Replies arrive whole, however much the target prints") {
  const std::string long_message(100'000, 'w');
  const auto script =
      Script(Send(protocol::Warning{long_message}) + "seq 200000\n" + Send(protocol::Done{}));
  const RequestResult result = RunRequest(script, {}).value();
  CHECK(result.end == End::kDone);
  REQUIRE(result.Last<protocol::Warning>() != nullptr);
  CHECK(result.Last<protocol::Warning>()->message == long_message);
  CHECK(result.output_tail.ends_with("199999\n200000\n"));
  CHECK(result.output_tail.size() <= 4096);
}

TEST_CASE_METHOD(WorkerFixture, "An end without Done is a death, with the last output escaped") {
  const RequestResult result =
      RunRequest(Script("printf 'bye\\033[2J'; kill -ABRT $$"), {}).value();
  CHECK(result.end == End::kDied);
  CHECK(result.termination.signal == SIGABRT);
  CHECK_THAT(result.DescribeEnd(), Catch::Contains("bye\\x1b[2J"));
  CHECK(RunRequest(Script("exit 0"), {}).value().end == End::kDied);
}

TEST_CASE_METHOD(WorkerFixture, "Errors of the target and of its start become the status") {
  CHECK(MessageOf(RunRequest(Script(Send(protocol::Error{"unusable"})), {}).status()) ==
        "unusable");
  CHECK_THAT(MessageOf(RunRequest(Script("echo noise >&3"), {}).status()),
             Catch::Contains("unreadable"));
  CHECK_THAT(MessageOf(RunRequest(Path("missing"), {}).status()), Catch::Contains("missing"));
}

TEST_CASE_METHOD(WorkerFixture, "Each limit ends a worker and is named") {
  const auto script = Script("exec sleep 600");
  CHECK(RunRequest(script, {}, {.seconds = 0.05}).value().end == End::kTimedOut);
  CHECK(RunRequest(script, {}, {.resident_bytes = 1}).value().end == End::kOutOfMemory);
}

TEST_CASE_METHOD(WorkerFixture, "Stop lets a worker finish") {
  const auto script =
      Script("finish() {\n" + Send(protocol::Done{}) + "exit\n}\ntrap finish TERM\n" +
             Send(protocol::Warning{"ready"}) + "while :; do sleep 0.02; done");
  const std::unique_ptr<Worker> worker = Worker::Start(script, {}).value();
  while (!worker->finished()) {
    Worker::WaitForAny({worker.get()}, 1);
    for (const protocol::Reply& reply : worker->TakeReplies()) {
      if (std::holds_alternative<protocol::Warning>(reply)) worker->Stop();
    }
  }
  CHECK_FALSE(worker->died());
}

TEST_CASE_METHOD(WorkerFixture, "A worker does not outlive its object") {
  const pid_t pid = Worker::Start(Script("exec sleep 600"), {}).value()->pid();
  CHECK(kill(pid, 0) == -1);
}

TEST_CASE_METHOD(Workspace, "A shell reads a quoted word as it was") {
  const std::string word = GENERATE("plain", "", "two words", "it's", "$HOME `id` *", "a\nb");
  REQUIRE(Shell("printf %s " + ShellWord(word)) == 0);
  CHECK(out() == word);
}

}  // namespace
}  // namespace qqc::tool::launch
