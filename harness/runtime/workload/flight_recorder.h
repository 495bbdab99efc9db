// Keeps the running execution in a mapped file, so that it is known if the process dies.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_FLIGHT_RECORDER_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_FLIGHT_RECORDER_H_

#include <algorithm>
#include <array>
#include <optional>
#include <string>

#include "harness/runtime/core/execution.h"
#include "harness/runtime/workload/target.h"

namespace qqc::runtime::workload {

class FlightRecorder {
 public:
  // With an empty path it records nothing.
  explicit FlightRecorder(const std::string& path);

  void Begin(const Scenario& scenario) {
    if (record_ == nullptr) return;
    std::ranges::copy(scenario.calls, record_->calls.begin());
    record_->call_count = static_cast<uint32_t>(scenario.calls.size());
    record_->threads = scenario.threads;
    const Environment& environment = scenario.environment;
    record_->reuse_memory = environment.reuse_memory ? 1 : 0;
    record_->dirty_memory = environment.dirty_memory ? 1 : 0;
    record_->loop_turns = environment.loop_turns;
    record_->switch_point_count = static_cast<uint16_t>(environment.switch_points.size());
    std::copy_n(environment.switch_points.begin(), record_->switch_point_count,
                record_->switch_points.begin());
    record_->in_flight = 1;
    ++record_->executions;
  }
  void End() {
    if (record_ != nullptr) record_->in_flight = 0;
  }

  // For RunContext.
  ChoiceLog* choice_log() const { return record_ == nullptr ? nullptr : &record_->choices; }

  // The scenario and the choices of what an earlier process was running when it died.
  std::optional<Execution> Recover(const Target& target) const;

 private:
  struct Record {
    uint64_t executions;  // It also shows a supervisor that the process is alive.
    uint8_t in_flight;    // No bool, as the file may hold anything.
    uint8_t reuse_memory;
    uint8_t dirty_memory;
    uint16_t switch_point_count;
    uint32_t loop_turns;
    uint32_t threads;
    uint32_t call_count;
    std::array<Call, kMaxCalls> calls;
    ChoiceLog choices;
    std::array<SourceId, UINT16_MAX> switch_points;
  };

  Record* record_ = nullptr;
};

}  // namespace qqc::runtime::workload

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_FLIGHT_RECORDER_H_
