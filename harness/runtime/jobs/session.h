// One search of one target: it counts executions, minimizes what they find, and reports both.
#ifndef QQC_HARNESS_RUNTIME_JOBS_SESSION_H_
#define QQC_HARNESS_RUNTIME_JOBS_SESSION_H_

#include <array>
#include <functional>
#include <map>
#include <string_view>
#include <vector>

#include "harness/base/stopwatch.h"
#include "harness/protocol/messages.h"
#include "harness/runtime/judge/judge.h"

namespace qqc::runtime::jobs {

using ReplySink = std::function<void(const protocol::Reply&)>;

class Session {
 public:
  Session(const workload::Workload& workload, const protocol::Request& request, ReplySink sink,
          bool always_watch_races = false);

  // Counts it, and deals with what it shows. Returns whether that took a minimization.
  bool Account(const judge::Trial& trial, std::string_view strategy);

  void IgnoreFindings() { ignores_findings_ = true; }

  bool ShouldStop() const;
  bool found_violation() const { return found_violation_; }
  // Sends the last Progress. Throws UnusableError if the run proves nothing.
  void Finish();

  judge::Judge& judge() { return judge_; }
  const protocol::Request& request() const { return request_; }
  protocol::Progress& progress() { return progress_; }
  void Send(const protocol::Reply& reply) const { sink_(reply); }

 private:
  struct Record {
    std::optional<protocol::Size> smallest;
    uint32_t attempts = 0;
    uint64_t next_attempt = 0;  // As a count of executions.
  };

  // What the executions so far have shown of the target.
  struct Evidence {
    uint64_t complete_executions = 0;
    bool synchronizes = false;
    bool marks_wires = false;
    bool emits = false;
  };

  void Count(const judge::Trial& trial);
  bool ReportAll(const judge::Trial& trial, double found_at);
  void Settle(const judge::Trial& trial);
  bool TestsNothing() const;
  bool IsKnown(judge::CauseId cause) const;
  bool IsWorthMinimizing(const Scenario& scenario, judge::CauseId cause);
  void Report(const Plan& plan, judge::CauseId cause, double found_at);
  void SendProgress();

  const protocol::Request request_;
  ReplySink sink_;
  judge::Judge judge_;
  Evidence evidence_;
  double last_progress_seconds_ = 0;
  uint64_t steps_at_last_look_ = 0;
  protocol::Progress progress_;
  std::map<std::string, uint64_t>::iterator strategy_ = progress_.executions_by_strategy.end();
  protocol::HistorySample histories_;
  std::array<uint64_t, 4096> recent_hashes_{};  // Spares most lookups in histories_.
  std::vector<Record> records_;                 // By cause.
  uint32_t reported_races_ = 0;
  bool found_violation_ = false;
  bool ignores_findings_ = false;
  const base::Stopwatch stopwatch_;
};

}  // namespace qqc::runtime::jobs

#endif  // QQC_HARNESS_RUNTIME_JOBS_SESSION_H_
