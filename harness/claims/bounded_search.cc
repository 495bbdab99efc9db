#include "harness/claims/bounded_search.h"

#include <algorithm>
#include <chrono>
#include <csignal>
#include <filesystem>
#include <memory>
#include <optional>
#include <utility>

#include "absl/strings/str_cat.h"
#include "harness/launch/files.h"
#include "harness/launch/process.h"
#include "harness/launch/worker.h"
#include "harness/protocol/timeline.h"

namespace qqc::internal {
namespace {

using SearchClock = std::chrono::steady_clock;

constexpr auto kLongestSilence = std::chrono::seconds(10);
constexpr uint64_t kMostResidentBytes = uint64_t{8} << 30;
constexpr double kSecondsToReplay = 20;

volatile std::sig_atomic_t search_interrupted = 0;

// How a worker ended, if it was not by itself.
struct Death {
  std::string kind;
  std::string reason;
};

class SearchRun {
 public:
  SearchRun(const ResolvedTarget& target, Request request, const CorpusStore& store)
      : target_(target), request_(std::move(request)), store_(store) {
    result_.warnings = target.warnings;
  }

  absl::StatusOr<BoundedSearch> Run() {
    const SearchClock::time_point start = SearchClock::now();
    absl::StatusOr<std::unique_ptr<Worker>> worker = Worker::Start(target_.binary, request_);
    if (!worker.ok()) return worker.status();
    const std::optional<Death> death = Watch(**worker);
    if (!refusal_.ok()) return refusal_;
    if (death) Recover(*death);
    result_.seconds = std::chrono::duration<double>(SearchClock::now() - start).count();
    if (request_.job == Job::kFuzz) {
      result_.explored.complete = result_.explored.executions >= request_.runs;
    }
    result_.undecided = WhyUndecided(death);
    return std::move(result_);
  }

 private:
  std::optional<Death> Watch(Worker& worker) {
    constexpr double kPollSeconds = 0.2;
    std::optional<Death> death;
    SearchClock::time_point last_news = SearchClock::now();
    std::string last_flight;
    while (!worker.finished()) {
      if (search_interrupted != 0) worker.Stop();
      Worker::WaitForAny({&worker}, kPollSeconds);
      const std::vector<Event> events = worker.TakeEvents();
      for (const Event& event : events) Handle(event);
      std::string flight = ReadBytes(request_.flight_file).value_or("");
      if (!events.empty() || flight != last_flight) last_news = SearchClock::now();
      last_flight = std::move(flight);
      if (death || worker.finished()) continue;
      if (SearchClock::now() - last_news > kLongestSilence) {
        death = {"hang", absl::StrCat("took no step for ", kLongestSilence.count(), " seconds")};
      } else if (worker.ResidentBytes() > kMostResidentBytes) {
        death = {"out-of-memory", absl::StrCat("used over ", kMostResidentBytes >> 30, " GiB")};
      }
      if (death) worker.Kill();
    }
    if (!worker.died()) return std::nullopt;
    return death.value_or(Death{"crash", worker.termination().value_or(Termination{}).Describe()});
  }

  void Handle(const Event& event) {
    if (const auto* progress = std::get_if<Progress>(&event)) {
      if (concluded_) return;
      result_.explored.executions = progress->executions;
      result_.explored.judged = progress->judged;
    } else if (const auto* explored = std::get_if<Explored>(&event)) {
      result_.explored = *explored;
      concluded_ = true;
    } else if (const auto* finding = std::get_if<Finding>(&event)) {
      Keep(finding->trace);
    } else if (const auto* warning = std::get_if<Warning>(&event)) {
      result_.warnings.push_back(Printable(warning->message));
    } else if (const auto* error = std::get_if<Error>(&event)) {
      refusal_ = absl::InvalidArgumentError(Printable(error->message));
    }
  }

  void Keep(const Trace& trace) {
    KeptFinding kept{trace, {.path = {}, .counterexample = trace.counterexample}};
    const absl::StatusOr<Saved> saved =
        store_.Save(trace.counterexample, target_.source,
                    [this](const StoredCounterexample& stored) { return StillFails(stored); });
    if (saved.ok()) {
      kept.stored = saved->stored;
    } else {
      result_.error = std::string(saved.status().message());
    }
    std::erase_if(result_.findings, [&](const KeptFinding& earlier) {
      return earlier.trace.counterexample.cause == trace.counterexample.cause;
    });
    result_.findings.push_back(std::move(kept));
  }

  bool StillFails(const StoredCounterexample& stored) const {
    Request replay;
    replay.job = Job::kReplay;
    replay.target = request_.target;
    replay.file = stored.path;
    const absl::StatusOr<RequestResult> result =
        RunRequest(target_.binary, replay, {.seconds = kSecondsToReplay});
    const Replayed* replayed = result.ok() ? result->Last<Replayed>() : nullptr;
    // A file of a crash or a hang gives no answer, since it takes the process with it.
    return replayed == nullptr || replayed->outcome == ReplayOutcome::kReproduced ||
           replayed->outcome == ReplayOutcome::kStillFailing;
  }

  void Recover(const Death& death) {
    Request recover = request_;
    recover.job = Job::kRecover;
    recover.recovered_kind = death.kind;
    recover.recovered_reason = absl::StrCat("The process ", death.reason, ".");
    const absl::StatusOr<RequestResult> result =
        RunRequest(target_.binary, recover, {.seconds = kSecondsToReplay});
    if (const Finding* finding = result.ok() ? result->Last<Finding>() : nullptr) {
      Keep(finding->trace);
    }
  }

  std::string WhyUndecided(const std::optional<Death>& death) const {
    if (death) return absl::StrCat("the target's process ", death->reason);
    if (!result_.explored.complete) return "the search was cut short";
    if (result_.explored.judged == 0) return "no execution was judged";
    if (target_.has_unseen_atomics)
      return "the target has atomic code that the scheduler cannot see";
    for (const KeptFinding& finding : result_.findings) {
      if (finding.trace.counterexample.severity == Severity::kUndecided) {
        return "a limit ended an execution or its check";
      }
    }
    return "";
  }

  const ResolvedTarget& target_;
  const Request request_;
  const CorpusStore& store_;
  BoundedSearch result_;
  bool concluded_ = false;
  absl::Status refusal_;
};

}  // namespace

ExitStatus BoundedSearch::Outcome() const {
  if (!error.empty()) return ExitStatus::kBadInput;
  const bool violated = std::any_of(findings.begin(), findings.end(), [](const KeptFinding& kept) {
    return kept.trace.counterexample.severity == Severity::kViolation;
  });
  if (violated) return ExitStatus::kViolation;
  return undecided.empty() ? ExitStatus::kHolds : ExitStatus::kUndecided;
}

absl::StatusOr<BoundedSearch> RunBoundedSearch(const ResolvedTarget& target, Request request,
                                               const CorpusStore& store) {
  std::error_code error;
  const std::filesystem::path temporary = std::filesystem::temp_directory_path(error);
  if (error) return absl::UnavailableError("no folder for temporary files: " + error.message());
  const absl::StatusOr<ScratchFolder> scratch = ScratchFolder::Make(temporary);
  if (!scratch.ok()) return scratch.status();
  request.target = target.info.name;
  request.flight_file = scratch->path() / "flight";
  if (absl::Status made = CreateBytes(request.flight_file, ""); !made.ok()) return made;
  return SearchRun(target, std::move(request), store).Run();
}

void CutSearchesShortOnSignal() {
  for (const int number : {SIGINT, SIGTERM}) {
    std::signal(number, [](int) { search_interrupted = 1; });
  }
}

bool SearchesWereInterrupted() { return search_interrupted != 0; }

std::string ReplayCommandFor(const StoredCounterexample& stored) {
  return "qqc replay " + ShellWord(stored.path.string());
}

}  // namespace qqc::internal
