#include "harness/runtime/judge/runner.h"

#include <algorithm>
#include <cerrno>
#include <chrono>

#include "absl/container/inlined_vector.h"
#include "absl/strings/str_cat.h"
#include "harness/runtime/core/follower.h"
#include "harness/runtime/explain/narrator.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/threads/watchdog.h"

namespace qqc::internal {
namespace {

// Failures that agree in this have one cause. It needs no symbolizer.
uint64_t SymptomOf(const Failure& failure) {
  const auto kind = base::HashStep(0, static_cast<uint64_t>(failure.ending));
  switch (failure.ending) {
    case Ending::kDeadlock:
    case Ending::kLivelock:
    case Ending::kStackOverflow:
    case Ending::kHang:
    case Ending::kOutOfMemory:
    case Ending::kStepLimit:
      return kind;
    case Ending::kInvariant:
      return base::HashStep(kind, base::HashText(failure.message));
    default:
      break;
  }
  uint64_t symptom = base::HashStep(base::HashStep(kind, failure.site), failure.freed);
  if (failure.ending == Ending::kLeak) return symptom;
  for (const uint32_t pc : failure.stack) symptom = base::HashStep(symptom, pc);
  return symptom;
}

uint64_t SymptomOf(uint32_t first_pc, uint32_t second_pc, uint64_t context) {
  return base::HashStep(base::HashStep(context, first_pc), uint64_t{second_pc} << 32);
}

class Quitter final : public Strategy {
 public:
  void Begin() override {}
  ThreadId Pick(const Decision& /*decision*/) override { return kNoThread; }
  uint32_t Choose(uint32_t /*count*/) override { return 0; }
};

bool HasWholeHistory(Ending ending) {
  return ending == Ending::kFinished || ending == Ending::kWaiting || ending == Ending::kLeak;
}

}  // namespace

Runner::Runner(const Target& target, const protocol::Request& request, bool always_watch_races)
    : target_(target),
      claims_(ClaimsToJudge(target, request)),
      assumed_(protocol::ParseProperty(request.assume)),
      allowed_races_(request.allowed_races),
      reports_races_(request.races),
      flight_(request.flight_file),
      executor_(target, false),
      judge_(target, Judges(protocol::AsProperty(Condition::kSequential))),
      capacity_(target.spec.capacity) {
  allowed_races_.insert(allowed_races_.end(), target.allowed_races.begin(),
                        target.allowed_races.end());
  if (std::ranges::count(allowed_races_, "*") > 0) reports_races_ = false;
  watches_races_ = reports_races_ || always_watch_races;
  // This changes how loops are scheduled, so it must not depend on which claim is being judged.
  usual_options_.require_progress =
      Judges(protocol::PropertyId::kObstructionFree) ||
      std::ranges::count(target.claims, protocol::PropertyId::kObstructionFree, &Claim::property) >
          0;
  usual_options_.may_wait = target.blocking || target.may_wait_forever || capacity_.has_value();
  for (const Claim& claim : claims_) {
    const std::string kind(NameOf(claim.property));
    const std::string assuming(claim.assuming ? NameOf(*claim.assuming) : "");
    causes_.push_back(
        {assuming.empty() ? kind : absl::StrCat(kind, " assuming ", assuming), kind, assuming,
         claim.known_to_break ? protocol::Severity::kExpected : protocol::Severity::kViolation});
  }
}

bool Runner::Judges(protocol::PropertyId property) const {
  return assumed_ == property || std::ranges::any_of(claims_, [&](const Claim& claim) {
           return claim.property == property || claim.assuming == property;
         });
}

void Runner::Execute(const Scenario& scenario, Strategy& strategy) {
  if (watches_races_) {
    options_.race_level =
        options_.keep_journal ? RaceLevel::kExact : race_levels_.Next(scenario.threads + 1);
  }
  flight_.Begin(scenario);
  executor_.Run(scenario, strategy, options_);
  if (memory.races().in_doubt()) [[unlikely]]
    SettleRaces(scenario);
  flight_.End();
  const Ending ending = execution().ending;
  if (ending == Ending::kUnusable) {
    const Failure& failure = scheduler.failure();
    throw UnusableError(absl::StrCat(target_.name, " cannot be run: at ",
                                     symbolizer_.UserLocation(failure.stack).Short(), ", ",
                                     failure.message));
  }
}

// Runs the last execution again, as far as it went, with the exact detector.
void Runner::SettleRaces(const Scenario& scenario) {
  const Ending ending = execution().ending;
  if (ending == Ending::kUnusable || (ending == Ending::kAbandoned && StopRequested())) return;
  race_levels_.NoteDoubt();
  CopySchedule(scheduler.decisions(), in_doubt_.slices, in_doubt_.choices);
  if (ending == Ending::kHang) ExpectHangs(true);
  Quitter quitter;
  Follower follower(in_doubt_.slices, in_doubt_.choices, &quitter);
  options_.race_level = RaceLevel::kExact;
  const Ending again = executor_.Run(scenario, follower, options_).ending;
  if (again == Ending::kAbandoned && (ending == again || StopRequested())) return;
  if (again != ending || !follower.fitted()) FailToRepeat(0);
}

bool Runner::Rerun(const Scenario& scenario) {
  Follower follower(schedule_.slices, schedule_.choices);
  Execute(scenario, follower);
  return follower.fitted();
}

void Runner::RerunWithJournal(const Scenario& scenario) {
  const Ending ending = execution().ending;
  CopySchedule(scheduler.decisions(), schedule_.slices, schedule_.choices);
  if (ending == Ending::kHang) ExpectHangs(true);
  options_.keep_journal = true;
  const bool fitted = Rerun(scenario);
  options_.keep_journal = false;
  if (execution().ending != Ending::kAbandoned && (!fitted || execution().ending != ending)) {
    FailToRepeat(0);
  }
}

std::span<const CauseId> Runner::Run(const Plan& plan) {
  Follower follower(plan.slices, plan.choices);
  return Run(plan.scenario, follower);
}

std::span<const CauseId> Runner::Run(const Scenario& scenario, Strategy& strategy) {
  found_.clear();
  hard_claims_.clear();
  judged_ = was_extended_ = false;
  naming_seconds_ = 0;
  options_ = usual_options_;
  Execute(scenario, strategy);
  if (execution().ending != Ending::kFinished) ConfirmEnding(scenario);
  const Ending ending = execution().ending;
  saw_race_ = !memory.races().races().empty();
  if (IsFailure(ending) || (saw_race_ && reports_races_ && ending != Ending::kAbandoned)) {
    FindFailures(scenario);
  }
  if (!HasWholeHistory(execution().ending)) return found_;
  ++evidence_.complete_executions;
  evidence_.synchronizes |= scheduler.traits().synchronized;
  evidence_.marks_wires |= !execution().passages.empty();
  evidence_.emits |= execution().has_emitter;
  judged_ = true;
  if (target_.is_test()) return found_;
  if (target_.spec.kind == SpecKind::kCustom) {
    CopySchedule(scheduler.decisions(), schedule_.slices, schedule_.choices);
  }
  const uint64_t runs = scheduler.runs();
  JudgeClaims();
  if (scheduler.runs() != runs) Rerun(scenario);
  return found_;
}

// An execution that was ended for want of patience is given more before it counts against anyone.
void Runner::ConfirmEnding(const Scenario& scenario) {
  if (execution().ending == Ending::kAbandoned) return;
  CopySchedule(scheduler.decisions(), schedule_.slices, schedule_.choices);
  if (execution().ending == Ending::kWaiting) {
    const uint64_t runs = scheduler.runs();
    judge_.Open(execution());
    const bool may_wait = judge_.MayWait(capacity_ ? capacity_ : FindCapacity());
    options_.may_wait = may_wait;
    if (!may_wait || scheduler.runs() != runs) was_extended_ = !Rerun(scenario);
  }
  const Ending ending = execution().ending;
  bool& confirmed = ending == Ending::kLivelock ? confirmed_livelock_ : confirmed_step_limit_;
  const bool is_doubtful =
      ending == Ending::kStepLimit || (ending == Ending::kLivelock && !scheduler.proved_stuck());
  if (!is_doubtful || confirmed || options_.patience == kUtmostPatience) return;
  CopySchedule(scheduler.decisions(), schedule_.slices, schedule_.choices);
  const uint64_t patience = std::exchange(options_.patience, kUtmostPatience);
  was_extended_ |= !Rerun(scenario);
  if (execution().ending == ending) {
    confirmed = true;
    options_.patience = patience;
    Rerun(scenario);
  } else if (execution().ending != Ending::kAbandoned) {
    usual_options_.patience = kUtmostPatience;
  }
}

// A structure whose removals wait may be bounded without saying so. Fill it to see.
std::optional<uint32_t> Runner::FindCapacity() {
  constexpr uint32_t kLargestCapacity = 128;
  if (!target_.blocking || !target_.is_collection()) return std::nullopt;
  const auto add = std::ranges::find(target_.methods, Method::kAdd, &TargetMethod::method);
  Scenario scenario;
  for (int32_t value = 1; value <= int32_t{kLargestCapacity}; ++value) {
    scenario.calls.push_back(
        {kPrefixLane, static_cast<uint8_t>(add - target_.methods.begin()), {value}});
  }
  Executor filler(target_, false);
  Follower plain({}, {});
  const Execution& filled = filler.Run(scenario, plain, {.may_wait = true});
  const auto added = static_cast<uint32_t>(filled.history.operations.size() - 1);
  const bool waits_for_room =
      filled.ending == Ending::kWaiting && filled.open_calls == 1 && added > 0;
  capacity_ = waits_for_room ? added : ~uint32_t{0};
  return capacity_;
}

void Runner::FindFailures(const Scenario& scenario) {
  // The scheduler and the detector name sites in another way once there is a journal.
  const bool failed = IsFailure(execution().ending);
  absl::InlinedVector<uint64_t, 8> symptoms;
  if (failed) symptoms.push_back(SymptomOf(scheduler.failure()));
  for (const Race& race : memory.races().races()) {
    if (reports_races_) symptoms.push_back(SymptomOf(race.first, race.second, race.context));
  }
  const auto is_known = [&](uint64_t symptom) { return cause_of_symptom_.contains(symptom); };
  if (!std::ranges::all_of(symptoms, is_known)) {
    const auto start = std::chrono::steady_clock::now();
    RerunWithJournal(scenario);
    if (execution().ending == Ending::kAbandoned) return;
    if (failed) {
      const Ending ending = execution().ending;
      cause_of_symptom_[symptoms[0]] =
          AddCause({Narrator(target_, execution(), symbolizer_).CauseOfFailure(),
                    std::string(KindOf(ending)), "",
                    ending == Ending::kStepLimit ? protocol::Severity::kUndecided
                                                 : protocol::Severity::kViolation});
    }
    const std::span<const JournalEntry> journal = scheduler.journal();
    for (const Race& race : memory.races().races()) {
      const uint64_t symptom =
          SymptomOf(journal[race.first].pc, journal[race.second].pc, race.context);
      if (reports_races_ && !is_known(symptom)) cause_of_symptom_[symptom] = CauseOfRace(race);
    }
    naming_seconds_ =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }
  for (const uint64_t symptom : symptoms) {
    // A race that a full journal could not place still counts.
    if (!is_known(symptom)) cause_of_symptom_[symptom] = AddCause({"race", "race", ""});
    Add(cause_of_symptom_[symptom]);
  }
}

CauseId Runner::CauseOfRace(const Race& race) {
  const JournalEntry& first = scheduler.journal()[race.first];
  const JournalEntry& second = scheduler.journal()[race.second];
  // Virtual threads take turns with one errno.
  if (first.address == AddressOf(&errno)) return kAllowed;
  // libstdc++ 12 unlocks an atomic<shared_ptr> without a release after it has read it.
  const auto in_atomic_shared_ptr = [&](const JournalEntry& access) {
    return symbolizer_.IsInside(access.stack, "bits/shared_ptr_atomic.h");
  };
  if (first.kind == StepKind::kRead && in_atomic_shared_ptr(first) && in_atomic_shared_ptr(second))
    return kAllowed;
  for (const Site site : {race.first, race.second}) {
    for (const SourceLocation& frame : symbolizer_.Frames(scheduler.journal()[site].stack)) {
      const auto matches = [&](const std::string& pattern) { return frame.Matches(pattern); };
      if (std::ranges::any_of(allowed_races_, matches)) return kAllowed;
    }
  }
  return AddCause({Narrator(target_, execution(), symbolizer_).CauseOfRace(race), "race", ""});
}

void Runner::JudgeClaims() {
  judge_.Open(execution());
  const auto decide = [&](protocol::PropertyId property) {
    const Verdict verdict = judge_.Decide(property);
    if (verdict == Verdict::kUndecided && !judge_.has_small_budget()) {
      Add(AddCause({"check-limit", "check-limit", "", protocol::Severity::kUndecided}));
    }
    return verdict;
  };
  const Verdict assumed = assumed_ ? decide(*assumed_) : Verdict::kYes;
  judged_ = assumed == Verdict::kYes;
  for (CauseId id = 0; id < claims_.size(); ++id) {
    const Claim& claim = claims_[id];
    Verdict verdict = assumed;
    if (verdict == Verdict::kYes && claim.assuming && claim.assuming != assumed_)
      verdict = decide(*claim.assuming);
    if (verdict == Verdict::kYes && (verdict = decide(claim.property)) == Verdict::kNo) Add(id);
    if (verdict == Verdict::kUndecided && judge_.has_small_budget()) hard_claims_.push_back(id);
  }
}

CauseId Runner::AddCause(Cause cause) {
  const auto found = std::ranges::find(causes_, cause.name, &Cause::name);
  const auto id = static_cast<CauseId>(found - causes_.begin());
  if (found == causes_.end()) causes_.push_back(std::move(cause));
  return id;
}

void Runner::Add(CauseId id) {
  if (id != kAllowed && std::ranges::count(found_, id) == 0) found_.push_back(id);
}

void Runner::CheckThatItRepeats(const Scenario& scenario) {
  const Ending ending = execution().ending;
  if (ending == Ending::kAbandoned || ending == Ending::kHang) return;
  const std::vector<StepRecord> steps(scheduler.log().begin(), scheduler.log().end());
  const History history = execution().history;
  CopySchedule(scheduler.decisions(), schedule_.slices, schedule_.choices);
  const bool fitted = Rerun(scenario);
  if (execution().ending == Ending::kAbandoned) return;
  const auto [first, second] = std::ranges::mismatch(steps, scheduler.log());
  if (first != steps.end()) FailToRepeat(first->pc);
  if (second != scheduler.log().end()) FailToRepeat(second->pc);
  if (!fitted || execution().ending != ending || execution().history != history) FailToRepeat(0);
}

void Runner::FailToRepeat(uint32_t pc) {
  const SourceLocation location = symbolizer_.UserLocation({pc});
  throw UnusableError(absl::StrCat(
      target_.name, " does not repeat: run twice with one schedule, it did different things",
      location.file.empty() ? "" : ", first at " + location.Short(),
      ". It depends on something that the scheduler cannot control, such as state in a prebuilt "
      "library, a file, the environment or inline assembly."));
}

Plan Runner::LastPlan(const Scenario& scenario) const {
  Plan plan = {.scenario = scenario, .slices = {}, .choices = {}};
  CopySchedule(scheduler.decisions(), plan.slices, plan.choices);
  return plan;
}

protocol::Size Runner::LastSize(const Scenario& scenario) const {
  const DecisionLog& decisions = scheduler.decisions();
  protocol::Size size = {static_cast<uint32_t>(scenario.calls.size()), scheduler.thread_count(), 0,
                         decisions.pick_count};
  if (!target_.is_test()) {
    const bool main_calls =
        !scenario.calls.empty() &&
        (scenario.calls.front().lane == kPrefixLane || scenario.calls.back().lane == kDrainLane);
    size.threads = std::max(1U, scenario.threads + (main_calls ? 1 : 0));
  }
  for (size_t i = 0; i < decisions.pick_count; ++i)
    size.preemptions += decisions.Preempts(i) ? 1 : 0;
  return size;
}

uint64_t Runner::BehaviourHash() const {
  if (!target_.is_test()) return judge_.history_hash();
  // A sum, since the order of the threads' steps matters only through what each one saw.
  uint64_t hash = 0;
  std::array<uint16_t, kMaxThreads> steps_taken{};
  for (const StepRecord& step : scheduler.log()) {
    hash += base::HashStep(
        base::HashStep(step.thread | uint64_t{++steps_taken[step.thread]} << 8, step.pc),
        step.kind == StepKind::kClock ? 0 : step.before);
  }
  return hash;
}

protocol::HistoryClass Runner::Classify(const Scenario& scenario) {
  if (target_.is_test()) return protocol::HistoryClass::kUnclassified;
  const uint64_t runs = scheduler.runs();
  const protocol::HistoryClass history_class = judge_.Classify();
  if (scheduler.runs() != runs) Rerun(scenario);
  return history_class;
}

protocol::Counterexample Runner::Outline(const Plan& plan) const {
  protocol::Counterexample outline;
  outline.target = target_.name;
  outline.scenario = NameScenario(target_, plan.scenario);
  outline.schedule = {plan.slices, plan.choices, plan.scenario.reuse_memory};
  if (!target_.is_test()) outline.spec = target_.spec.kind;
  return outline;
}

}  // namespace qqc::internal
