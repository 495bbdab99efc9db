#include "harness/tool/paper/evidence.h"

#include <algorithm>
#include <optional>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "checkers/bracket.h"
#include "checkers/check.h"
#include "checkers/support/events.h"
#include "harness/tool/launch/process.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/paper/behaviours.h"

namespace qqc::tool::paper {
namespace {

Evidence Inconclusive(const absl::Status& why) {
  return {.bound = absl::StrCat("not enough, since ", why.message())};
}

absl::Status OutOfTime() { return absl::DeadlineExceededError("the time ran out"); }

protocol::Request ExplorationOf(const Executions& executions) {
  protocol::Request request;
  request.job = protocol::Job::kExplore;
  request.max_ops = executions.operations;
  request.max_open = executions.open;
  request.assume = executions.assume;
  return request;
}

std::string BoundsOf(const Executions& executions) {
  return absl::StrFormat("%s%s up to %d operations and %d open calls", executions.target,
                         executions.assume.empty() ? "" : " (" + executions.assume + ")",
                         executions.operations, executions.open);
}

// A finding of another kind than `property`, such as a race, leaves the statement undecided.
Evidence FromSearch(const campaign::BoundedSearch& search, const std::string& property,
                    std::string bound) {
  for (const campaign::KeptFinding& finding : search.findings) {
    const protocol::Counterexample& found = finding.trace.counterexample;
    if (found.kind != property) continue;
    return {.ruling = Ruling::kRefuted,
            .example = absl::StrCat(found.target, " breaks ", property, ": ",
                                    protocol::BracketHistory(found).value_or(found.reason)),
            .path = finding.stored.path,
            .again = campaign::ReplayCommandFor(finding.stored)};
  }
  if (!search.findings.empty()) {
    return Inconclusive(
        absl::AbortedError("the target failed in another way: " +
                           campaign::ReplayCommandFor(search.findings.front().stored)));
  }
  if (!search.undecided.empty()) return Inconclusive(absl::AbortedError(search.undecided));
  return {.ruling = Ruling::kHeld, .bound = std::move(bound)};
}

// For a history whose threads or objects bracket notation would lose.
std::string NativeEvents(const History& history, SpecKind kind) {
  std::vector<std::string> events;
  support::ForEachEvent(history, [&](OperationId id, bool is_call) {
    const Operation& operation = history.operations[id];
    const Value value = support::FilePayload(operation, kind, is_call).value;
    events.push_back(absl::StrFormat(
        R"({"process":%d,"type":"%s","f":"%s","value":%s%s})", operation.process,
        support::EventTypeName(is_call), MethodName(history, kind, operation.method),
        value.is_nil() ? "null" : absl::StrCat(value.number()),
        history.objects.empty() ? "" : absl::StrCat(R"(,"key":)", operation.object)));
  });
  return absl::StrCat("[", absl::StrJoin(events, ","), "]");
}

Evidence RefutedBy(const History& history, SpecKind kind, bool thread_each = false) {
  const std::optional<std::string> brackets = ToBracketNotation(history, kind);
  const std::string input = brackets && !thread_each ? *brackets : NativeEvents(history, kind);
  const std::string spec(SpecName(kind));
  return {.ruling = Ruling::kRefuted,
          .example = absl::StrCat("the ", spec, " history ", brackets.value_or(input),
                                  thread_each ? ", with a thread for each call" : ""),
          .again = absl::StrCat("echo ", launch::ShellWord(input), " | qqc check - --spec ", spec,
                                " --condition all")};
}

}  // namespace

const char* RulingName(Ruling ruling) {
  if (ruling == Ruling::kUndecided) return "undecided";
  return ruling == Ruling::kHeld ? "held" : "refuted";
}

Evidence Negated(Evidence none) {
  none.ruling = none.ruling == Ruling::kRefuted ? Ruling::kHeld : Ruling::kUndecided;
  return none;
}

Evidence AllOf(const std::vector<Evidence>& parts) {
  for (const Ruling ruling : {Ruling::kRefuted, Ruling::kUndecided}) {
    for (const Evidence& part : parts) {
      if (part.ruling == ruling) return part;
    }
  }
  Evidence all{.ruling = Ruling::kHeld};
  const auto append = [](std::string& list, const std::string& item) {
    absl::StrAppend(&list, list.empty() || item.empty() ? "" : "; ", item);
  };
  for (const Evidence& part : parts) {
    append(all.bound, part.bound);
    append(all.example, part.example);
    append(all.again, part.again);
    if (all.path.empty()) all.path = part.path;
  }
  return all;
}

Experiments::Experiments(store::CorpusStore store, double seconds)
    : store_(std::move(store)), seconds_(seconds) {}

double Experiments::SecondsLeft() const {
  return signals_.count() > 0 ? 0 : seconds_ - stopwatch_.Seconds();
}

absl::StatusOr<campaign::BoundedSearch> Experiments::Run(const std::string& target,
                                                         protocol::Request request) {
  request.seconds = SecondsLeft();
  if (request.seconds <= 0) return OutOfTime();
  const absl::StatusOr<launch::ResolvedTarget> resolved = launch::ResolveOneTarget(target, {});
  absl::StatusOr<campaign::BoundedSearch> search =
      resolved.ok() ? campaign::RunBoundedSearch(*resolved, std::move(request), store_, signals_)
                    : resolved.status();
  if (search.ok() && !search->error.empty()) search = absl::UnavailableError(search->error);
  error_.Update(search.status());
  return search;
}

Evidence Experiments::Explore(const Executions& executions, const std::string& property) {
  protocol::Request request = ExplorationOf(executions);
  request.condition = property;
  const absl::StatusOr<campaign::BoundedSearch> search = Run(executions.target, std::move(request));
  if (!search.ok()) return Inconclusive(search.status());
  return FromSearch(
      *search, property,
      absl::StrCat(BoundsOf(executions), ", ", search->explored.judged, " executions"));
}

Evidence Experiments::Fuzz(const std::string& target, const std::string& property, uint64_t runs) {
  protocol::Request request;
  request.job = protocol::Job::kFuzz;
  request.condition = property;
  request.runs = runs;
  const absl::StatusOr<campaign::BoundedSearch> search = Run(target, std::move(request));
  if (!search.ok()) return Inconclusive(search.status());
  return FromSearch(*search, property,
                    absl::StrCat(target, ", ", search->explored.judged, " fuzzed executions"));
}

absl::StatusOr<ListedHistories> Experiments::List(const Executions& executions) {
  protocol::Request request = ExplorationOf(executions);
  request.list_histories = true;
  const absl::StatusOr<launch::ResolvedTarget> target =
      launch::ResolveOneTarget(executions.target, {});
  const absl::StatusOr<campaign::BoundedSearch> search = Run(executions.target, std::move(request));
  if (!search.ok()) return search.status();
  if (!target.ok()) return target.status();
  if (!search->undecided.empty()) return absl::AbortedError(search->undecided);
  ListedHistories listed;
  listed.kind = ParseSpecKind(target->info.spec).value_or(SpecKind::kCustom);
  std::vector<std::string> texts = search->explored.histories;
  std::sort(texts.begin(), texts.end(), [](const std::string& a, const std::string& b) {
    return a.size() != b.size() ? a.size() < b.size() : a < b;
  });
  for (const std::string& text : texts) {
    absl::StatusOr<History> history = ParseBracketNotation(text, listed.kind);
    if (!history.ok()) return history.status();
    listed.histories.push_back(*std::move(history));
  }
  if (listed.histories.size() != search->explored.distinct_histories) {
    return absl::AbortedError("bracket notation cannot express some of the histories");
  }
  listed.bound = absl::StrCat(BoundsOf(executions), ", ", listed.histories.size(), " histories");
  return listed;
}

Evidence Experiments::EachHistory(const Executions& executions, const HistoryTest& test) {
  const absl::StatusOr<ListedHistories> listed = List(executions);
  if (!listed.ok()) return Inconclusive(listed.status());
  for (const History& history : listed->histories) {
    if (SecondsLeft() <= 0) return Inconclusive(OutOfTime());
    if (test(history)) continue;
    Evidence refuted = RefutedBy(history, listed->kind);
    refuted.example = absl::StrCat(executions.target, " has ", refuted.example);
    refuted.again =
        absl::StrFormat("qqc explore %s --max-ops %d --max-open %d%s --histories | grep -xF -- %s",
                        executions.target, history.operations.size(), executions.open,
                        executions.assume.empty() ? "" : " --assume " + executions.assume,
                        launch::ShellWord(ToBracketNotation(history, listed->kind).value_or("")));
    return Settle(refuted);
  }
  return Settle({.ruling = Ruling::kHeld, .bound = listed->bound});
}

Evidence Experiments::AlsoShownBy(const Executions& executions, const std::string& other) {
  Executions others = executions;
  others.target = other;
  const absl::StatusOr<ListedHistories> listed = List(others);
  if (!listed.ok()) return Inconclusive(listed.status());
  const Behaviours behaviours(listed->histories);
  return EachHistory(executions, [&](const History& h) { return behaviours.Include(h); });
}

Evidence Experiments::EachHistory(const HistorySpace& space, const HistoryTest& test) {
  bool late = false;
  const HistorySearch search = FindHistory(space, [&](const History& history) {
    late = SecondsLeft() <= 0;
    return late || !test(history);
  });
  if (late) return Inconclusive(OutOfTime());
  if (search.found) return Settle(RefutedBy(*search.found, space.kind, space.thread_each));
  return Settle({.ruling = Ruling::kHeld,
                 .bound = absl::StrCat("all ", search.visited, " ", space.Describe())});
}

Evidence Experiments::OneHistory(SpecKind kind, const std::string& text, const HistoryTest& test) {
  const absl::StatusOr<History> history = ParseBracketNotation(text, kind);
  if (!history.ok()) return Inconclusive(history.status());
  Evidence evidence = RefutedBy(*history, kind);
  if (test(*history)) evidence.ruling = Ruling::kHeld;
  return Settle(evidence);
}

bool Experiments::Meets(const History& history, SpecKind kind, Condition condition) {
  const Verdict verdict = Check(history, {.kind = kind}, condition, {.explain = false}).verdict;
  met_undecided_ = met_undecided_ || verdict == Verdict::kUndecided;
  return verdict == Verdict::kYes;
}

Evidence Experiments::Settle(Evidence evidence) {
  if (!std::exchange(met_undecided_, false)) return evidence;
  return Inconclusive(absl::AbortedError("a check was undecided"));
}

}  // namespace qqc::tool::paper
