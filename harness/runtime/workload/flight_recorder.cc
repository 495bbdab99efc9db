#include "harness/runtime/workload/flight_recorder.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

namespace qqc::runtime::workload {

FlightRecorder::FlightRecorder(const std::string& path) {
  if (path.empty()) return;
  const int file = open(path.c_str(), O_RDWR | O_CREAT | O_CLOEXEC, 0600);
  // Without it a death cannot be replayed, which is no reason not to run.
  if (file < 0) return;
  if (ftruncate(file, sizeof(Record)) == 0) {
    void* const mapped = mmap(nullptr, sizeof(Record), PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    if (mapped != MAP_FAILED) record_ = static_cast<Record*>(mapped);
  }
  close(file);
}

// The process that died may have scribbled on the record first.
std::optional<Execution> FlightRecorder::Recover(const Target& target) const {
  if (record_ == nullptr || record_->in_flight == 0 || record_->call_count > kMaxCalls ||
      record_->threads > kMaxScenarioThreads ||
      record_->choices.size > record_->choices.choices.size()) {
    return std::nullopt;
  }
  Execution execution;
  execution.scenario = {{record_->calls.begin(), record_->calls.begin() + record_->call_count},
                        record_->threads,
                        {record_->reuse_memory != 0, record_->dirty_memory != 0,
                         std::min(record_->loop_turns, Environment::kMostLoopTurns)}};
  AddSources(execution.scenario.environment.switch_points,
             std::span(record_->switch_points).first(record_->switch_point_count));
  for (const Call& call : execution.scenario.calls) {
    if (call.method >= target.methods.size() ||
        (call.lane > record_->threads && call.lane != kDrainLane)) {
      return std::nullopt;
    }
  }
  if (!std::ranges::is_sorted(execution.scenario.calls, {}, &Call::lane)) return std::nullopt;
  const auto* const first = record_->choices.choices.begin();
  execution.choices.assign(first, first + record_->choices.size);
  const auto names_no_thread = [](Choice choice) {
    return choice.is_turn() && choice.value >= kMaxThreads;
  };
  if (std::ranges::any_of(execution.choices, names_no_thread)) return std::nullopt;
  execution.turns =
      static_cast<uint32_t>(std::ranges::count_if(execution.choices, &Choice::is_turn));
  return execution;
}

}  // namespace qqc::runtime::workload
