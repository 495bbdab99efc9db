// Every source of chance in an execution is a choice, which the scheduler leaves to a Strategy.
// The same scenario with the same choices always gives the same execution.
#ifndef QQC_HARNESS_RUNTIME_CORE_CHOICE_H_
#define QQC_HARNESS_RUNTIME_CORE_CHOICE_H_

#include <array>
#include <cstdint>

#include "harness/runtime/core/event.h"

namespace qqc::runtime::inline core {

enum class ChoiceKind : uint8_t {
  kUnknown,  // Any but kThread. Stored formats do not say which.
  kThread,   // Which thread runs next. This is a *turn*.
  kWaiter,   // Which waiting thread a notification wakes.
  kNumber,   // What qqc::Choose returns.
  kSeed,     // Of the random numbers that the code under test draws.
  kSystem,   // What the kernel decides, such as the processor that a thread is on.
};

struct Choice {
  bool is_turn() const { return kind == ChoiceKind::kThread; }
  friend bool operator==(Choice, Choice) = default;

  uint32_t value = 0;
  ChoiceKind kind = ChoiceKind::kUnknown;
  bool preempts = false;  // It stops a thread that could have gone on.
};

// The choices of the running execution. It is plain data, so it can be in a file that outlasts a
// crash.
struct ChoiceLog {
  // Past these limits the scheduler goes on by itself, fairly and always alike.
  static constexpr uint32_t kMaxTurns = 1 << 15;
  static constexpr uint32_t kMaxOthers = 1 << 12;

  uint32_t size = 0;
  std::array<Choice, kMaxTurns + kMaxOthers> choices;
};

struct Execution;

// What a thread's next step needs, such as a free mutex. While that is lacking, a turn only blocks
// it.
struct Guard {
  bool (*holds)(const void* argument) = nullptr;
  const void* argument = nullptr;
};

// What a strategy knows when it gives out a turn.
struct Decision {
  const Action& NextStepOf(ThreadId id) const { return *next_steps[id]; }
  bool WouldBlock(ThreadId id) const {
    const Guard* const guard = guards[id];
    return guard != nullptr && guard->holds != nullptr && !guard->holds(guard->argument);
  }
  bool Allows(ThreadId id) const { return (ready | waiting).Has(id) || stuck.Has(id); }

  ThreadSet ready;  // Never empty.
  // These can run too, and seldom should: they spin, have run for long, or would wake early.
  ThreadSet waiting;
  // Of all those, the ones that go round a loop which writes. Picking them may never end.
  ThreadSet polling;
  // These provably spin for ever. They are only for following a schedule whose run had no proof.
  ThreadSet stuck;
  ThreadId previous = 0;
  bool switch_preempts = false;       // Whether it is a preemption to pick another than `previous`.
  bool waiting_is_costly = false;     // Effort::loops_dominate(), if any thread is `waiting`.
  uint32_t turn = 0;                  // How many came before.
  Footprint last;                     // Of all that ran since the last turn began.
  const Execution* so_far = nullptr;  // Its events and its history are up to date.
  std::array<const Action*, kMaxThreads> next_steps{};
  std::array<const Guard*, kMaxThreads> guards{};
};

class Strategy {
 public:
  virtual ~Strategy() = default;

  // An execution is about to start, in the place of `previous`, which may be empty.
  virtual void Begin(const Execution& previous) = 0;
  // A thread that the decision allows, or kNoThread to abandon the execution.
  virtual ThreadId Pick(const Decision& decision) = 0;
  // A number below `count`, for any other kind of choice.
  virtual uint32_t Choose(ChoiceKind kind, uint32_t count) = 0;
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_CHOICE_H_
