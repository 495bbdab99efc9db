#include "harness/runtime/explain/narrator.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "harness/runtime/workload/probe_marks.h"

namespace qqc::runtime::explain {
namespace {

// A long trace keeps this many steps at each end, and those with notes.
constexpr size_t kStepsAtEachEnd = 5000;

bool IsShown(const Event& event) {
  return IsStep(event.kind) || (event.kind == EventKind::kFree && !kStacks.Has(event.address)) ||
         event.kind == EventKind::kSpawn || event.kind == EventKind::kJoin;
}

const char* AccessVerb(const Event& event) {
  switch (event.kind) {
    case EventKind::kFree:
    case EventKind::kRacingFree:
      return kStacks.Has(event.address) ? "ends the life of" : "frees";
    case EventKind::kDestroy:
      return "destroys";
    case EventKind::kRead:
    case EventKind::kRacingRead:
    case EventKind::kVolatileRead:
      return "reads";
    case EventKind::kWrite:
    case EventKind::kRacingWrite:
    case EventKind::kVolatileWrite:
      return "writes";
    default:
      return event.wrote && MayWrite(event.kind) ? "atomically writes" : "atomically reads";
  }
}

}  // namespace

EventId Narrator::LastStepBefore(size_t count, ThreadId thread) const {
  for (auto id = static_cast<EventId>(count); id-- > 0;) {
    if (execution_.events[id].thread == thread && IsStep(execution_.events[id].kind)) return id;
  }
  return kNoEvent;
}

EventId Narrator::StepOfMark(uint32_t mark) const {
  if (mark == WirePassage::kStillOnWire) return kNoEvent;
  return LastStepBefore(execution_.marks[mark].events_before, execution_.marks[mark].thread);
}

std::string Narrator::Mention(Site site, const std::string& note) {
  std::string who = "a thread";
  if (site.event != kNoEvent) {
    notes_[site.event] = note;
    who = ThreadName(execution_.events[site.event].thread);
    const History& history = execution_.history;
    if (const int32_t operation = execution_.details[site.event].operation; operation >= 0)
      who += " in " + DescribeOperation(history, target_.spec.kind,
                                        history.operations[static_cast<size_t>(operation)]);
  }
  const CallStack stack = execution_.StackAt(site);
  return stack[0] == 0 ? who : absl::StrCat(who, " at ", symbolizer_.UserLocation(stack).Short());
}

std::string Narrator::TellRace(const Race& race) {
  const Event& first = execution_.events[race.first.event];
  const Event& second = execution_.events[race.second.event];
  const std::string place = text_.NameAddress(std::max(first.address, second.address));
  const std::string first_access = absl::StrCat(AccessVerb(first), " ", place);
  const std::string second_access = absl::StrCat(AccessVerb(second), " ", place);
  return absl::StrCat(Mention(race.first, first_access), " ", first_access, ", and\n",
                      Mention(race.second, second_access + ", unordered"), " ", AccessVerb(second),
                      " it.\nNo lock, and no release with its acquire, orders the two.");
}

std::string Narrator::TellObstruction() {
  return absl::StrCat(Mention(*execution_.obstructed_at, "cannot go on alone"),
                      " cannot finish while the other threads stay where they are.");
}

std::string Narrator::TellWait(const StuckThread& thread) const {
  if (!thread.wait || thread.wait->deadline != kForever) return "loops for ever";
  const Address address = thread.wait->address;
  const std::string name = text_.NameAddress(address);
  switch (thread.wait->reason) {
    case WaitReason::kMutex:
    case WaitReason::kOnce: {
      const ThreadId owner = thread.lock_owner;
      const std::string holder = owner == kNoThread   ? "readers hold"
                                 : owner == thread.id ? "it holds itself"
                                                      : ThreadName(owner) + " holds";
      return absl::StrCat("waits for the ",
                          thread.wait->reason == WaitReason::kOnce ? "initialization " : "mutex ",
                          name, ", which ", holder);
    }
    case WaitReason::kThread:
      return "waits to join " + ThreadName(*ThreadOfHandle(address));
    case WaitReason::kCondition:
      return absl::StrCat("waits on the condition variable ", name, ", which nobody will notify");
    case WaitReason::kFutex:
      return absl::StrCat("waits on ", name, ", which nobody will notify");
    case WaitReason::kSemaphore:
      return absl::StrCat("waits for the semaphore ", name, ", which nobody will release");
    case WaitReason::kBarrier:
      return absl::StrCat("waits at the barrier ", name, " for threads that will not come");
    default:
      return "sleeps for ever";
  }
}

std::string Narrator::TellStuckThreads() {
  std::string text;
  bool may_mean_to_wait = false;
  for (const StuckThread& thread : execution_.stuck_threads) {
    if (thread.wait && thread.wait->reason >= WaitReason::kScenario) continue;
    const Site site =
        thread.stopped_at.value_or(Site{0, LastStepBefore(execution_.events.size(), thread.id)});
    if (site.event == kNoEvent) continue;
    std::string wait = TellWait(thread);
    const Address address = execution_.events[site.event].address;
    if (!thread.wait && address != 0) wait += " on " + text_.NameAddress(address);
    absl::StrAppend(&text, "\n", Mention(site, wait), " ", wait, ".");
    may_mean_to_wait |=
        thread.is_in_call && !(thread.wait && thread.wait->reason == WaitReason::kMutex);
  }
  if (may_mean_to_wait && !target_.blocking && target_.is_collection()) {
    text += "\nIf it is meant to wait when empty or full, declare .Blocking() or .Capacity(n).";
  }
  return text;
}

std::string Narrator::TellFailure() {
  const Failure& failure = execution_.failure;
  switch (failure.kind) {
    case FailureKind::kDeadlock:
      return "No thread can go on." + TellStuckThreads();
    case FailureKind::kLivelock:
      if (failure.at_limit) {
        return absl::StrCat("No thread sees anything new in ", kHighestStepLimit,
                            " steps of a fair schedule. But the rounds of a loop differ, and it "
                            "may yet end, so this is undecided.",
                            TellStuckThreads());
      }
      return absl::StrCat(
          "No thread makes progress",
          execution_.traits.proved_stuck
              ? "."
              : " in a long, fair schedule: each round of each loop leaves its thread as it was.",
          TellStuckThreads());
    case FailureKind::kStepLimit:
      return absl::StrCat("The execution was ended at the step limit of ", kHighestStepLimit,
                          ", so it is undecided.\n", Mention(*failure.site, "is still running"),
                          " was still running.");
    case FailureKind::kHang:
      if (!failure.at_limit) {
        return absl::StrCat(Mention(*failure.site, "hangs"),
                            " never ends: it keeps coming back to the same registers and stack.");
      }
      return absl::StrCat(Mention(*failure.site, "is still running"), " runs for ", kHangSeconds,
                          " s without a step that the scheduler can see. It may only be slow, so "
                          "it is undecided.");
    case FailureKind::kLeak:
      return absl::StrCat(Mention(*failure.site, "allocates what leaks"), " allocates ",
                          failure.message,
                          " that are never freed, and that nothing points to in the end.\n"
                          "If that is meant, declare .AllowLeaks().");
    case FailureKind::kInvariant:
      return absl::StrCat("The invariant \"", failure.message,
                          "\" does not hold at the end, when no call is open.");
    default:
      break;
  }
  absl::string_view deed = failure.message;
  const char* const joint = absl::ConsumePrefix(&deed, "it ") ? " " : ": ";
  std::string text = absl::StrCat(Mention(*failure.site, std::string(deed)), joint, deed, ".");
  const bool was_destroyed = failure.freed && failure.freed->event != kNoEvent &&
                             execution_.events[failure.freed->event].kind == EventKind::kDestroy;
  if (was_destroyed) {
    absl::StrAppend(&text, "\n", Mention(*failure.freed, "destroys it"), " destroyed it.");
  } else if (failure.freed && !failure.allocated) {
    absl::StrAppend(&text, "\n", Mention(*failure.freed, "ends its life"), " ended its life.");
  } else if (failure.freed) {
    absl::StrAppend(&text, "\n", Mention(*failure.freed, "frees the block"), " freed the block.");
  }
  if (failure.allocated) {
    absl::StrAppend(&text, "\n", Mention(*failure.allocated, "allocates the block"),
                    " allocated it.");
  }
  if (failure.kind == FailureKind::kOutOfBounds && execution_.scenario.environment.reuse_memory) {
    text += "\nFreed addresses came back in this execution, so the pointer may be a stale one.";
  }
  return text;
}

std::optional<Overtaking> Narrator::NoteOvertaking() {
  const std::optional<Overtaking> pair =
      FindOvertaking(workload::WirePassages(execution_), Condition::kNoOvertaking);
  if (!pair) return pair;
  const History& history = execution_.history;
  const Operation& slow = history.operations[pair->slow.operation];
  notes_.try_emplace(StepOfMark(pair->slow.t1),
                     pair->slow.into_leaf ? "heads for a leaf" : "heads for a balancer");
  notes_.try_emplace(
      StepOfMark(pair->fast.t2),
      absl::StrCat("overtakes ", DescribeOperation(history, target_.spec.kind, slow), " there"));
  return pair;
}

void Narrator::AddSteps(protocol::Trace& trace) {
  std::vector<OperationId>& culprits = trace.counterexample.culprits;
  const bool needs_culprits = culprits.empty();
  for (const auto& [id, note] : notes_) {
    const int32_t operation = execution_.details[id].operation;
    if (needs_culprits && operation >= 0 && std::ranges::count(culprits, operation) == 0)
      culprits.push_back(static_cast<OperationId>(operation));
  }
  const std::optional<Overtaking> pair = NoteOvertaking();
  const auto all_shown = static_cast<size_t>(std::ranges::count_if(execution_.events, IsShown));
  std::map<EventId, int64_t> step_of_event;
  std::map<uint32_t, size_t> last_step_before_turn;
  size_t shown = 0;
  size_t left_out = 0;
  for (EventId id = 0; id < execution_.events.size(); ++id) {
    const Event& event = execution_.events[id];
    const EventDetail& detail = execution_.details[id];
    const auto note = notes_.find(id);
    if (IsShown(event)) ++shown;
    const bool near_an_end = shown <= kStepsAtEachEnd || all_shown - shown < kStepsAtEachEnd;
    if (note == notes_.end() && !(IsShown(event) && near_an_end)) {
      left_out += IsShown(event) ? 1 : 0;
      continue;
    }
    std::string text = text_.Describe(event);
    if (left_out > 0)
      absl::StrAppend(&text, " (after ", std::exchange(left_out, 0), " steps left out)");
    const SourceLocation location = symbolizer_.UserLocation(detail.stack);
    // Destroying the object at the end is the harness's doing.
    if (event.kind == EventKind::kFree && event.address == execution_.object &&
        note == notes_.end())
      continue;
    step_of_event[id] = std::ssize(trace.steps);
    last_step_before_turn[event.turn] = trace.steps.size();
    trace.steps.push_back({event.thread, detail.operation, detail.history_size, std::move(text),
                           location.file, location.line, symbolizer_.TextOf(location),
                           note == notes_.end() ? "" : note->second});
  }
  for (uint32_t turn = 0; const Choice choice : execution_.choices) {
    const auto last = last_step_before_turn.find(turn);
    if (choice.preempts && last != last_step_before_turn.end())
      trace.steps[last->second].preempted = true;
    if (choice.is_turn()) ++turn;
  }
  if (!pair) return;
  const auto step_at = [&](uint32_t mark) -> int64_t {
    const auto found = step_of_event.find(StepOfMark(mark));
    return found == step_of_event.end() ? -1 : found->second;
  };
  const auto& [slow, fast] = *pair;
  trace.overtaking.push_back({slow.operation, fast.operation, step_at(slow.t1), step_at(fast.t1),
                              step_at(fast.t2), step_at(slow.t2)});
}

}  // namespace qqc::runtime::explain
