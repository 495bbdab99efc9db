// Speaks a target binary's protocol from a script, so that tests can have a worker misbehave on
// cue. The target's name chooses the script. With QQC_SCRIPT_FIXED set, every one is quiet.
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <cstring>
#include <fstream>

#include "harness/base/stable_hash.h"
#include "harness/base/stopwatch.h"
#include "harness/protocol/messages.h"
#include "harness/tool/store/testing/sample_counterexample.h"

namespace qqc::tool::campaign {
namespace {

constexpr uint64_t kRunsPerTick = 1000;
constexpr useconds_t kTickMicroseconds = 5000;

volatile std::sig_atomic_t told_to_stop = 0;

void SendReply(const protocol::Reply& reply) {
  dprintf(protocol::kReplyDescriptor, "%s\n", protocol::EncodeReply(reply).c_str());
}

class Script {
 public:
  explicit Script(protocol::Request request)
      : request_(std::move(request)),
        name_(std::getenv("QQC_SCRIPT_FIXED") != nullptr ? "quiet" : request_.target) {}

  void Run() {
    if (name_ == "stillborn") _exit(7);
    if (name_ == "unusable") return SendReply(protocol::Error{"it has no scheduling points"});
    if (request_.job == protocol::Job::kFuzz) Fuzz();
    if (request_.job == protocol::Job::kReplay) Replay();
    if (request_.job == protocol::Job::kMinimize) Report("lin", 2);
    if (request_.job == protocol::Job::kRecover &&
        std::filesystem::file_size(request_.flight_file) > 0) {
      Report(request_.recovered_kind, 7,
             request_.recovered_at_limit ? protocol::Severity::kUndecided
                                         : protocol::Severity::kViolation);
    }
    SendReply(protocol::Done{});
  }

 private:
  void Fuzz() {
    std::ofstream(request_.inputs_dir + "/pid-" + std::to_string(getpid())) << request_.seed;
    if (name_ == "warning") SendReply(protocol::Warning{"it has \x1b[31m inline assembly"});
    if (name_ == "blind") SendReply(protocol::NotCovered{"It did not see the end.", true});
    for (uint32_t tick = 0; told_to_stop == 0; ++tick) {
      Execute(tick);
      if (name_ == "buggy" && tick < 3) Report("lin", 5 - tick);
      if (name_ == "shrinking" && tick < 500) Report("lin", 500 - tick);
      if (name_ == "expected") Report("qc", 4, protocol::Severity::kExpected);
      if (name_ == "limited") Report("step-limit", 4, protocol::Severity::kUndecided);
      if (name_ == "racy" && request_.races) Report("race", 2);
      if (progress_.executions == request_.runs) break;
      if (request_.seconds > 0 && clock_.Seconds() >= request_.seconds) break;
      usleep(kTickMicroseconds);
    }
    if (name_ == "late" && told_to_stop == 0) Report("lin", 9);
  }

  void Execute(uint32_t tick) {
    std::ofstream(request_.flight_file) << tick + 1;
    Misbehave();
    const uint64_t left = request_.runs > 0 ? request_.runs - progress_.executions : kRunsPerTick;
    progress_.executions += std::min(left, kRunsPerTick);
    progress_.judged = name_ == "unjudged" ? 0 : progress_.executions;
    progress_.executions_by_strategy["scripted"] = progress_.executions;
    progress_.seconds = clock_.Seconds();
    progress_.new_histories = {};
    progress_.new_histories.Add(name_ == "growing" ? base::HashStep(request_.seed, tick) : tick % 3,
                                protocol::HistoryClass::kLinearizable);
    if (name_ != "silent" || progress_.seconds >= request_.seconds) SendReply(progress_);
  }

  void Misbehave() const {
    if (name_ == "crashing") {
      std::fputs("last words\n", stderr);
      std::abort();
    }
    if (name_ == "self_killing") std::raise(SIGKILL);
    if (name_ == "hogging" || (name_ == "leaking" && request_.job == protocol::Job::kFuzz)) {
      static std::string hoard(100 << 20, 'x');
      while (!hoard.empty()) pause();
    }
    while (name_ == "hanging") pause();
  }

  void Replay() {
    const protocol::Counterexample stored = *protocol::ReadCounterexample(request_.file);
    Misbehave();
    const bool fails = name_ != "quiet" && name_ != "leaking";
    SendReply(protocol::Replayed{
        fails ? protocol::ReplayOutcome::kReproduced : protocol::ReplayOutcome::kFixed,
        "",
        {stored, {}, {}}});
  }

  void Report(const std::string& kind, uint32_t operations,
              protocol::Severity severity = protocol::Severity::kViolation) {
    protocol::Counterexample found = store::SampleCounterexample(request_.target, kind, operations);
    found.severity = severity;
    if (request_.job == protocol::Job::kRecover) found.reason = request_.recovered_reason;
    const auto [known, is_new] = request_.known.try_emplace(kind, found.size);
    if (!is_new && known->second <= found.size) return;
    known->second = found.size;
    SendReply(
        protocol::Finding{{found, {}, {}}, "scripted", progress_.executions, clock_.Seconds(), 0});
  }

  protocol::Request request_;
  std::string name_;
  base::Stopwatch clock_;
  protocol::Progress progress_;
};

}  // namespace
}  // namespace qqc::tool::campaign

int main(int argc, char** argv) {
  namespace campaign = qqc::tool::campaign;
  if (argc != 2) return 2;
  std::signal(SIGTERM, [](int) { campaign::told_to_stop = 1; });
  campaign::Script(*qqc::protocol::DecodeRequest(argv[1] + qqc::protocol::kRequestFlag.size()))
      .Run();
}
