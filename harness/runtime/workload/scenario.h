// What the threads of an execution are to do.
#ifndef QQC_HARNESS_RUNTIME_WORKLOAD_SCENARIO_H_
#define QQC_HARNESS_RUNTIME_WORKLOAD_SCENARIO_H_

#include <array>
#include <cstdint>
#include <vector>

#include "harness/protocol/counterexample.h"
#include "harness/runtime/workload/target.h"

namespace qqc::internal {

// A call belongs to the prefix, to one of the threads 1 and up, or to the drain.
using Lane = uint8_t;
inline constexpr Lane kPrefixLane = 0;
inline constexpr Lane kDrainLane = 255;

// That leaves ids for threads which the structure starts.
inline constexpr uint32_t kMaxScenarioThreads = 100;
// Unless the user asks for more. With the main thread, they are as many as RaceScreen takes.
inline constexpr uint32_t kMostVariedThreads = 7;
inline constexpr size_t kMaxCalls = 8192;

struct Call {
  Lane lane = 0;
  uint8_t method = 0;
  std::array<int32_t, 2> arguments{};
  friend auto operator<=>(const Call&, const Call&) = default;
};

struct Scenario {
  std::vector<Call> calls;  // In the order of their lanes.
  uint32_t threads = 0;
  bool reuse_memory = false;
  friend bool operator==(const Scenario&, const Scenario&) = default;
};

// A scenario with its schedule: everything that decides an execution.
struct Plan {
  Scenario scenario;
  std::vector<protocol::Slice> slices;
  std::vector<uint32_t> choices;
};

// Whether each thread can be given a role that allows all its calls.
bool FitsRoles(const Target& target, const Scenario& scenario);

// Keeps the order within each lane.
void SortByLane(std::vector<Call>& calls);
// Puts calls in the order of their lanes, and drops the threads that have none.
void Tidy(Plan& plan);

protocol::NamedScenario NameScenario(const Target& target, const Scenario& scenario);
// Throws UnusableError if the file does not suit the target.
Plan PlanOf(const Target& target, const protocol::Counterexample& counterexample);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_WORKLOAD_SCENARIO_H_
