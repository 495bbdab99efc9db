// One run of a workload, as a value. Judging, feedback, minimizing and explaining read only this.
//
// Running into an Execution that has been used before reuses its buffers, and so allocates nothing.
#ifndef QQC_HARNESS_RUNTIME_CORE_EXECUTION_H_
#define QQC_HARNESS_RUNTIME_CORE_EXECUTION_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "checkers/history.h"
#include "harness/protocol/failure_kind.h"
#include "harness/runtime/core/plan.h"

namespace qqc::runtime::inline core {

using protocol::FailureKind;

// A search uses the first step limit, and confirms what hits it with the second.
inline constexpr uint64_t kUsualStepLimit = uint64_t{1} << 16;
inline constexpr uint64_t kHighestStepLimit = uint64_t{1} << 24;
// How long a thread may run without a step.
inline constexpr int kHangSeconds = 2;

// How closely an execution is watched for data races. A level below kExact finds none itself: it
// clears the execution, or leaves it in doubt.
enum class RaceLevel : uint8_t {
  kOff,
  kTripwire,  // A race needs a plain access, so this only waits for one.
  kScreen,
  kExact,
};
// With more, the screen is always in doubt.
inline constexpr ThreadId kMostScreenedThreads = 8;

struct RunOptions {
  RaceLevel race_level = RaceLevel::kOff;
  bool detailed = false;          // Whether to record every event, with its EventDetail.
  bool require_progress = false;  // Whether to look for a breach of obstruction-freedom.
  bool may_wait = false;          // End with kWaiting, and soon, when no thread can go on.
  bool volatile_is_atomic = false;
  uint64_t step_limit = kUsualStepLimit;
};

enum class Ending : uint8_t {
  kFinished,
  kAbandoned,  // By the strategy, or because the job was stopped.
  kWaiting,    // Every thread waits, in a target that may block.
  kUnusable,   // It did something that the harness cannot run, which the failure's message gives.
  kFailed,
};

struct Failure {
  FailureKind kind = FailureKind::kCrash;
  std::string message = {};
  // The scheduler fills these in, unless the site is set.
  std::optional<Site> site = std::nullopt;
  CallStack stack{};
  // Of the heap block that it concerns.
  std::optional<Site> allocated = std::nullopt;
  std::optional<Site> freed = std::nullopt;
  bool at_limit = false;  // A correct program could end like this too, so it is undecided.
};

struct Race {
  Site first;
  Site second;
  uint64_t context = 0;  // A hash of the second access's callers.
};

// Virtual time, in nanoseconds. All clocks agree.
using Instant = int64_t;
inline constexpr Instant kForever = std::numeric_limits<Instant>::max();

enum class WaitReason : uint8_t {
  kMutex,
  kCondition,
  kFutex,
  kSemaphore,
  kBarrier,
  kOnce,
  kThread,
  kSleep,
  kScenario,      // For the scenario's threads to finish.
  kOtherThreads,  // For all others to finish, or to be stuck.
};

struct Wait {
  WaitReason reason = WaitReason::kSleep;
  Address address = 0;
  Instant deadline = kForever;
};

// A thread in a deadlock or a livelock.
struct StuckThread {
  ThreadId id = 0;
  bool is_in_call = false;
  std::optional<Wait> wait = std::nullopt;        // Unless it loops.
  std::optional<Site> stopped_at = std::nullopt;  // Unless it was still running.
  ThreadId lock_owner = kNoThread;                // Of what it waits for.
};

// Where an operation stands in its scenario and its schedule.
struct OperationOrigin {
  uint32_t call = 0;
  uint32_t first_turn = 0;  // As counts of the turns given out by then.
  uint32_t last_turn = ~uint32_t{0};
};

// A note that the code under test left. What its label and value mean is up to whoever reads it.
struct Mark {
  uint32_t label = 0;
  uint64_t value = 0;
  ThreadId thread = 0;
  int32_t operation = -1;
  uint32_t events_before = 0;
};

// What bears on the conclusions that may be drawn from an execution.
struct Traits {
  bool synchronized = false;       // It took a step, or started a thread of its own.
  bool knew_its_thread = false;    // It used a thread_local or a thread's id.
  bool cut_a_loop = false;         // A loop that was not proved to wait had too few loop_turns.
  bool outran_log = false;         // It went on past ChoiceLog's limits.
  bool was_extended = false;       // It was run on past a limit, without its strategy.
  bool could_have_reused = false;  // It would have had other addresses with reuse of memory.
  bool saw_dirty_memory = false;   // It may have read what it had not written.
  bool races_in_doubt = false;     // See RaceLevel.
  bool proved_stuck = false;       // Its livelock is certain, and not just longer than the limit.
  // A step of a loop that was taken to wait for ever, though its rounds differed. Or 0.
  uint32_t counting_loop = 0;
};

struct Execution {
  bool FailedWith(FailureKind kind) const {
    return ending == Ending::kFailed && failure.kind == kind;
  }
  bool EndsLike(const Execution& other) const {
    return other.ending == Ending::kFailed ? FailedWith(other.failure.kind)
                                           : ending == other.ending;
  }
  bool has_whole_history() const {
    return ending == Ending::kFinished || ending == Ending::kWaiting ||
           FailedWith(FailureKind::kLeak);
  }
  // Only the innermost call, unless the site names its event.
  CallStack StackAt(Site site) const {
    return site.event == kNoEvent ? CallStack{site.pc} : details[site.event].stack;
  }
  // Makes `plan` the one that gives this execution again.
  void CopyPlan(Plan& plan) const {
    plan.scenario = scenario;
    plan.slices.clear();
    plan.choices.clear();
    for (const Choice choice : choices)
      choice.is_turn() ? plan.AddTurn(choice.value) : plan.choices.push_back(choice);
  }
  Plan ToPlan() const {
    Plan plan;
    CopyPlan(plan);
    return plan;
  }

  // What was run.
  Scenario scenario;
  RunOptions options;
  std::vector<Choice> choices;  // In the order in which they were made.
  uint32_t turns = 0;           // How many of them are.

  // What happened. The rounds of a burst are left out, and so is the end of a very long execution.
  std::vector<Event> events;         // Only steps, unless it is detailed.
  std::vector<EventDetail> details;  // By event, if it is.
  uint64_t steps = 0;                // All but those that only repeat a loop's round.
  ThreadId thread_count = 0;
  History history;
  std::vector<OperationOrigin> origins;  // By operation.
  uint32_t open_calls = 0;
  uint32_t most_open_calls = 0;
  ThreadSet about_to_call;  // The threads whose next turn begins a call.
  std::vector<Mark> marks;
  Address object = 0;                // The structure under test, if there is one.
  std::vector<AddressRange> blocks;  // Of the heap, in order, if it is detailed.

  // How it went.
  Ending ending = Ending::kFinished;
  Failure failure;  // Has a meaning only with kFailed and kUnusable.
  std::vector<StuckThread> stuck_threads;
  std::vector<Race> races;
  // The accesses that raced and were no steps, in order. Benign and allowed races count too.
  std::vector<SourceId> racing_sources;
  std::optional<Site> obstructed_at;  // Where an operation first could not go on alone.
  Traits traits;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_EXECUTION_H_
