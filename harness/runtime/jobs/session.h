// One search of one target: it counts executions, minimizes what they find, and reports both.
#ifndef QQC_HARNESS_RUNTIME_JOBS_SESSION_H_
#define QQC_HARNESS_RUNTIME_JOBS_SESSION_H_

#include <array>
#include <chrono>
#include <functional>
#include <map>
#include <string_view>
#include <vector>

#include "harness/protocol/messages.h"
#include "harness/runtime/judge/runner.h"

namespace qqc::internal {

using EventSink = std::function<void(const protocol::Reply&)>;

class Session {
 public:
  Session(const Target& target, const protocol::Request& request, EventSink sink,
          bool always_watch_races = false);

  // Executions from now on are counted as this strategy's.
  void SetStrategy(std::string_view name);

  // Runs one execution, and deals with what it shows. Returns false if it had to run others for
  // that, so that the runner no longer holds this one.
  bool Run(const Scenario& scenario, Strategy& strategy) {
    return Account(scenario, runner_.Run(scenario, strategy));
  }
  // The second half of Run(), for an execution that the caller has run.
  bool Account(const Scenario& scenario, std::span<const CauseId> causes);

  void IgnoreFindings() { ignores_findings_ = true; }

  bool ShouldStop() const;
  bool found_violation() const { return found_violation_; }
  // Sends the last Progress. Throws UnusableError if the run proves nothing.
  void Finish();

  Runner& runner() { return runner_; }
  const protocol::Request& request() const { return request_; }
  protocol::Progress& progress() { return progress_; }
  void Send(const protocol::Reply& event) const { sink_(event); }

 private:
  using Clock = std::chrono::steady_clock;

  struct Record {
    std::optional<protocol::Size> smallest;
    uint32_t attempts = 0;
    uint64_t next_attempt = 0;  // As a count of executions.
  };

  // Returns whether it ran other executions.
  bool ReportAll(const Scenario& scenario, std::span<const CauseId> causes, double found_at);
  void Settle(const Plan& plan, std::vector<CauseId> hard_claims);
  bool IsKnown(CauseId cause) const;
  bool IsWorthMinimizing(const Scenario& scenario, CauseId cause);
  void Report(const Plan& plan, CauseId cause, double found_at);
  void SendProgress();
  double Seconds() const { return std::chrono::duration<double>(Clock::now() - start_).count(); }

  const protocol::Request request_;
  EventSink sink_;
  Runner runner_;
  double last_progress_seconds_ = 0;
  uint64_t steps_at_last_look_ = 0;
  protocol::Progress progress_;
  std::map<std::string, uint64_t>::iterator strategy_;
  protocol::HistorySample histories_;
  std::array<uint64_t, 4096> recent_hashes_{};  // Spares most lookups in histories_.
  std::vector<Record> records_;                 // By cause.
  uint32_t reported_races_ = 0;
  bool found_violation_ = false;
  bool ignores_findings_ = false;
  const Clock::time_point start_ = Clock::now();
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_JOBS_SESSION_H_
