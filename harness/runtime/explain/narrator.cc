#include "harness/runtime/explain/narrator.h"

#include <algorithm>
#include <set>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/strip.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::internal {
namespace {

// A long trace keeps this many steps at each end, and those with notes.
constexpr size_t kStepsAtEachEnd = 5000;

const JournalEntry& EntryAt(Site site) { return scheduler.journal()[site]; }

bool IsShown(const JournalEntry& entry) {
  return entry.kind < StepKind::kRead || entry.kind == StepKind::kFree ||
         entry.kind == StepKind::kSpawn || entry.kind == StepKind::kJoin;
}

const char* AccessVerb(const JournalEntry& entry) {
  switch (entry.kind) {
    case StepKind::kFree:
      return "frees";
    case StepKind::kRead:
    case StepKind::kVolatileRead:
      return "reads";
    case StepKind::kWrite:
    case StepKind::kVolatileWrite:
      return "writes";
    default:
      return entry.succeeded && MayWrite(entry.kind) ? "atomically writes" : "atomically reads";
  }
}

// The last step that `thread` took before the journal had `size` entries.
Site LastStepBefore(size_t size, ThreadId thread) {
  for (size_t site = size; site-- > 0;) {
    const JournalEntry& entry = EntryAt(static_cast<Site>(site));
    if (entry.thread == thread && entry.kind < StepKind::kRead) return static_cast<Site>(site);
  }
  return kNoSite;
}

}  // namespace

std::string Narrator::LineOf(Site site) {
  return symbolizer_.UserLocation(EntryAt(site).stack).Short();
}

std::string Narrator::Who(const JournalEntry& entry) const {
  if (entry.operation < 0) return ThreadName(entry.thread);
  const History& history = execution_.history;
  return absl::StrCat(ThreadName(entry.thread), " in ",
                      DescribeOperation(history, target_.spec.kind,
                                        history.operations[static_cast<size_t>(entry.operation)]));
}

std::string Narrator::Mention(Site site, const std::string& note) {
  notes_[site] = note;
  const JournalEntry& entry = EntryAt(site);
  return entry.stack[0] == 0 ? Who(entry) : absl::StrCat(Who(entry), " at ", LineOf(site));
}

std::string Narrator::CauseOfFailure() {
  const Failure& failure = scheduler.failure();
  std::string kind(KindOf(failure.ending));
  switch (failure.ending) {
    case Ending::kUseAfterFree:
    case Ending::kDoubleFree:
      return absl::StrCat(kind, " ", LineOf(failure.freed));
    case Ending::kInvariant:
      return absl::StrCat(kind, " ", failure.message);
    case Ending::kOutOfBounds:
    case Ending::kLeak:
    case Ending::kAssertion:
    case Ending::kException:
    case Ending::kCrash:
      return absl::StrCat(kind, " ", LineOf(failure.site));
    default:
      return kind;
  }
}

std::string Narrator::CauseOfRace(const Race& race) {
  const std::multiset<std::string> lines = {LineOf(race.first), LineOf(race.second)};
  return "race " + absl::StrJoin(lines, " ");
}

std::string Narrator::TellRace(const Race& race) {
  const JournalEntry& first = EntryAt(race.first);
  const JournalEntry& second = EntryAt(race.second);
  const std::string place = text_.NameAddress(std::max(first.address, second.address));
  const std::string first_access = absl::StrCat(AccessVerb(first), " ", place);
  const std::string second_access = absl::StrCat(AccessVerb(second), " ", place);
  return absl::StrCat(Mention(race.first, first_access), " ", first_access, ", and\n",
                      Mention(race.second, second_access + ", unordered"), " ", AccessVerb(second),
                      " it.\nNo lock, and no release with its acquire, orders the two.");
}

std::string Narrator::TellObstruction() {
  return absl::StrCat(Mention(scheduler.obstructed_at(), "cannot go on alone"),
                      " cannot finish while the other threads stay where they are.");
}

std::string Narrator::TellWait(const VirtualThread& thread) const {
  if (thread.state != VirtualThread::State::kBlocked || thread.wait.deadline != kForever) {
    return "loops for ever";
  }
  const Address address = thread.wait.address;
  const std::string name = text_.NameAddress(address);
  switch (thread.wait.reason) {
    case WaitReason::kMutex:
    case WaitReason::kOnce: {
      const ThreadId owner = memory.SyncObjectAt(address).owner;
      const std::string holder = owner == kNoThread   ? "readers hold"
                                 : owner == thread.id ? "it holds itself"
                                                      : ThreadName(owner) + " holds";
      return absl::StrCat("waits for the ",
                          thread.wait.reason == WaitReason::kOnce ? "initialization " : "mutex ",
                          name, ", which ", holder);
    }
    case WaitReason::kThread:
      return "waits to join " + ThreadName(OwnerOfStack(address - 1));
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
  for (ThreadId id = 0; id < scheduler.thread_count(); ++id) {
    const VirtualThread& thread = scheduler.thread(id);
    const bool blocked = thread.state == VirtualThread::State::kBlocked;
    if (thread.state == VirtualThread::State::kFinished ||
        (blocked && thread.wait.reason >= WaitReason::kScenario)) {
      continue;
    }
    const bool has_stopped = blocked || thread.state != VirtualThread::State::kReady;
    const Site site =
        has_stopped ? thread.stopped_at : LastStepBefore(scheduler.journal().size(), id);
    if (site == kNoSite) continue;
    std::string wait = TellWait(thread);
    if (!blocked && EntryAt(site).address != 0) {
      wait += " on " + text_.NameAddress(EntryAt(site).address);
    }
    absl::StrAppend(&text, "\n", Mention(site, wait), " ", wait, ".");
    may_mean_to_wait |=
        thread.operation >= 0 && !(blocked && thread.wait.reason == WaitReason::kMutex);
  }
  if (may_mean_to_wait && !target_.blocking && target_.is_collection()) {
    text += "\nIf it is meant to wait when empty or full, declare .Blocking() or .Capacity(n).";
  }
  return text;
}

std::string Narrator::TellFailure() {
  const Failure& failure = scheduler.failure();
  switch (failure.ending) {
    case Ending::kDeadlock:
      return "No thread can go on." + TellStuckThreads();
    case Ending::kLivelock:
      return absl::StrCat("No thread makes progress",
                          scheduler.proved_stuck()
                              ? "."
                              : absl::StrCat(" in ", kUtmostPatience, " steps of a fair schedule."),
                          TellStuckThreads());
    case Ending::kStepLimit:
      return absl::StrCat("The execution was ended at the step limit of ", kUtmostPatience,
                          ", so it is undecided.\n", Mention(failure.site, "is still running"),
                          " was still running.");
    case Ending::kHang:
      return absl::StrCat(Mention(failure.site, "hangs"), " runs for ", kHangSeconds,
                          " s without a step that the scheduler can see.");
    case Ending::kLeak:
      return absl::StrCat(Mention(failure.site, "allocates what leaks"), " allocates ",
                          failure.message,
                          " that are never freed, and that nothing points to in the end.\n"
                          "If that is meant, declare .AllowLeaks().");
    case Ending::kInvariant:
      return absl::StrCat("The invariant \"", failure.message,
                          "\" does not hold at the end, when no call is open.");
    default:
      break;
  }
  absl::string_view deed = failure.message;
  const char* const joint = absl::ConsumePrefix(&deed, "it ") ? " " : ": ";
  std::string text = absl::StrCat(Mention(failure.site, std::string(deed)), joint, deed, ".");
  if (failure.freed != kNoSite) {
    absl::StrAppend(&text, "\n", Mention(failure.freed, "frees the block"), " freed the block.");
  }
  if (failure.allocated != kNoSite) {
    absl::StrAppend(&text, "\n", Mention(failure.allocated, "allocates the block"),
                    " allocated it.");
  }
  if (failure.ending == Ending::kOutOfBounds && memory.heap().reuses()) {
    text += "\nFreed addresses came back in this execution, so the pointer may be a stale one.";
  }
  return text;
}

std::optional<Overtaking> Narrator::NoteOvertaking() {
  const std::optional<Overtaking> pair =
      FindOvertaking(execution_.passages, Condition::kNoOvertaking);
  if (!pair) return pair;
  const History& history = execution_.history;
  const Operation& slow = history.operations[pair->slow.operation];
  const auto note = [&](const WirePassage& passage, uint32_t mark, const std::string& text) {
    const auto thread = static_cast<ThreadId>(history.operations[passage.operation].process);
    notes_.try_emplace(LastStepBefore(execution_.journal_size_at_mark[mark], thread), text);
  };
  note(pair->slow, pair->slow.t1,
       pair->slow.into_leaf ? "heads for a leaf" : "heads for a balancer");
  note(pair->fast, pair->fast.t2,
       absl::StrCat("overtakes ", DescribeOperation(history, target_.spec.kind, slow), " there"));
  return pair;
}

void Narrator::AddSteps(protocol::Trace& trace) {
  std::vector<OperationId>& culprits = trace.counterexample.culprits;
  const bool needs_culprits = culprits.empty();
  for (const auto& [site, note] : notes_) {
    if (needs_culprits && EntryAt(site).operation >= 0) {
      const auto id = static_cast<OperationId>(EntryAt(site).operation);
      if (std::ranges::count(culprits, id) == 0) culprits.push_back(id);
    }
  }
  const std::optional<Overtaking> pair = NoteOvertaking();
  const std::span<const JournalEntry> journal = scheduler.journal();
  const auto all_shown = static_cast<size_t>(std::ranges::count_if(journal, IsShown));
  std::map<Site, int64_t> step_of_site;
  std::map<uint32_t, size_t> last_step_before_decision;
  size_t shown = 0;
  size_t left_out = 0;
  for (Site site = 0; site < journal.size(); ++site) {
    const JournalEntry& entry = journal[site];
    const auto note = notes_.find(site);
    if (IsShown(entry)) ++shown;
    const bool near_an_end = shown <= kStepsAtEachEnd || all_shown - shown < kStepsAtEachEnd;
    if (note == notes_.end() && !(IsShown(entry) && near_an_end)) {
      left_out += IsShown(entry) ? 1 : 0;
      continue;
    }
    std::string text = text_.Describe(entry);
    if (left_out > 0)
      absl::StrAppend(&text, " (after ", std::exchange(left_out, 0), " steps left out)");
    const SourceLocation location = symbolizer_.UserLocation(entry.stack);
    // Destroying the object at the end is the harness's doing.
    if (entry.kind == StepKind::kFree && entry.address == execution_.object && note == notes_.end())
      continue;
    step_of_site[site] = std::ssize(trace.steps);
    last_step_before_decision[entry.decision] = trace.steps.size();
    trace.steps.push_back({entry.thread, entry.operation, entry.events_before, std::move(text),
                           location.file, location.line, symbolizer_.TextOf(location),
                           note == notes_.end() ? "" : note->second});
  }
  const DecisionLog& decisions = scheduler.decisions();
  for (const auto& [decision, step] : last_step_before_decision) {
    trace.steps[step].preempted = decision < decisions.pick_count && decisions.Preempts(decision);
  }
  if (!pair) return;
  const auto step_at = [&](const WirePassage& passage, uint32_t mark) -> int64_t {
    if (mark == WirePassage::kStillOnWire) return -1;
    const auto thread =
        static_cast<ThreadId>(execution_.history.operations[passage.operation].process);
    const auto found =
        step_of_site.find(LastStepBefore(execution_.journal_size_at_mark[mark], thread));
    return found == step_of_site.end() ? -1 : found->second;
  };
  const auto& [slow, fast] = *pair;
  trace.overtaking.push_back({slow.operation, fast.operation, step_at(slow, slow.t1),
                              step_at(fast, fast.t1), step_at(fast, fast.t2),
                              step_at(slow, slow.t2)});
}

}  // namespace qqc::internal
