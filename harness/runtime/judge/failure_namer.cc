#include "harness/runtime/judge/failure_namer.h"

#include <algorithm>
#include <cerrno>

#include "absl/container/inlined_vector.h"
#include "harness/base/stable_hash.h"

namespace qqc::runtime::judge {
namespace {

using base::HashStep;

// The site whose line tells failures of one kind apart, if any does.
std::optional<Site> TellingSite(const Failure& failure) {
  using enum FailureKind;
  if (failure.kind == kUseAfterFree || failure.kind == kDoubleFree) return failure.freed;
  constexpr std::array kAtOneLine = {kOutOfBounds, kLeak, kAssertion, kException, kCrash};
  return std::ranges::count(kAtOneLine, failure.kind) > 0 ? failure.site : std::nullopt;
}

uint64_t SymptomOf(const Failure& failure) {
  uint64_t symptom = HashStep(0, static_cast<uint64_t>(failure.kind));
  if (failure.at_limit) return ~symptom;
  if (failure.kind == FailureKind::kInvariant)
    return HashStep(symptom, base::HashText(failure.message));
  const std::optional<Site> site = TellingSite(failure);
  if (!site) return symptom;
  for (const uint32_t pc : failure.stack) symptom = HashStep(symptom, pc);
  return HashStep(symptom, site->pc);
}

uint64_t SymptomOf(const Race& race) {
  return HashStep(HashStep(race.context, race.first.pc), uint64_t{race.second.pc} << 32);
}

}  // namespace

bool FailureNamer::Name(const Execution& execution, bool with_races, std::vector<CauseId>& found) {
  const bool failed = execution.ending == Ending::kFailed;
  absl::InlinedVector<uint64_t, 8> symptoms;
  if (failed) symptoms.push_back(SymptomOf(execution.failure));
  for (const Race& race : execution.races) {
    if (with_races) symptoms.push_back(SymptomOf(race));
  }
  const auto is_known = [&](uint64_t symptom) { return cause_of_symptom_.contains(symptom); };
  // These need no line, and are slow to run.
  if (failed && !is_known(symptoms[0])) {
    const Failure& failure = execution.failure;
    if (failure.at_limit || failure.kind == FailureKind::kOutOfMemory) {
      cause_of_symptom_[symptoms[0]] =
          causes_.Add(failure.at_limit ? Cause::AtLimit(failure.kind) : Cause::Of(failure.kind));
    }
  }
  if (!std::ranges::all_of(symptoms, is_known)) {
    const Execution& detailed = runner_.RepeatInDetail(execution);
    if (detailed.ending == Ending::kAbandoned) return false;
    if (failed && !is_known(symptoms[0]))
      cause_of_symptom_[symptoms[0]] = causes_.Add(CauseOfFailure(detailed));
    for (const Race& race : detailed.races) {
      if (with_races && !is_known(SymptomOf(race)))
        cause_of_symptom_[SymptomOf(race)] = CauseOf(detailed, race);
    }
  }
  for (const uint64_t symptom : symptoms) {
    // A race that the detailed execution could not place still counts.
    if (!is_known(symptom)) cause_of_symptom_[symptom] = causes_.Add(Cause::Of(FailureKind::kRace));
    const std::optional<CauseId> cause = cause_of_symptom_[symptom];
    if (cause && std::ranges::count(found, *cause) == 0) found.push_back(*cause);
  }
  return true;
}

Cause FailureNamer::CauseOfFailure(const Execution& detailed) {
  const Failure& failure = detailed.failure;
  if (failure.kind == FailureKind::kInvariant)
    return Cause::Of(failure.kind, " " + failure.message);
  const std::optional<Site> site = TellingSite(failure);
  return Cause::Of(failure.kind, site ? LineOf(detailed, *site) : "");
}

std::optional<CauseId> FailureNamer::CauseOf(const Execution& detailed, const Race& race) {
  for (const Site site : {race.first, race.second}) {
    for (const SourceLocation& frame : symbolizer_.Frames(detailed.StackAt(site))) {
      const auto matches = [&](const std::string& pattern) { return frame.Matches(pattern); };
      if (std::ranges::any_of(allowed_races_, matches)) return std::nullopt;
    }
  }
  const Event first = race.first.event == kNoEvent ? Event() : detailed.events[race.first.event];
  // Virtual threads take turns with one errno.
  if (first.address == AddressOf(&errno)) return std::nullopt;
  // libstdc++ 12 unlocks an atomic<shared_ptr> without a release after it has read it.
  const auto in_atomic_shared_ptr = [&](Site site) {
    return symbolizer_.IsInside(detailed.StackAt(site), "bits/shared_ptr_atomic.h");
  };
  if (first.kind == EventKind::kRead && in_atomic_shared_ptr(race.first) &&
      in_atomic_shared_ptr(race.second))
    return std::nullopt;
  const std::string a = LineOf(detailed, race.first);
  const std::string b = LineOf(detailed, race.second);
  return causes_.Add(Cause::Of(FailureKind::kRace, std::min(a, b) + std::max(a, b)));
}

}  // namespace qqc::runtime::judge
