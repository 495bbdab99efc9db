#include "harness/report/gather.h"

#include <algorithm>

#include "harness/launch/resolve.h"
#include "harness/launch/worker.h"

namespace qqc::internal {
namespace {

// One execution takes milliseconds, unless it is the finding that it hangs or eats memory.
constexpr RequestLimits kReplayLimits = {.seconds = 10, .resident_bytes = uint64_t{2} << 30};

// The execution with its steps, if the code still does exactly what the file records.
absl::StatusOr<Trace> ReplayForSteps(const ResolvedTarget& target,
                                     const std::filesystem::path& file) {
  Request request;
  request.job = Job::kReplay;
  request.target = target.info.name;
  request.file = std::filesystem::absolute(file);
  request.verify = true;
  const absl::StatusOr<RequestResult> result = RunRequest(target.binary, request, kReplayLimits);
  if (!result.ok()) return result.status();
  const Replayed* replayed = result->Last<Replayed>();
  if (replayed == nullptr) return absl::AbortedError("The replay " + result->DescribeEnd());
  if (replayed->outcome != ReplayOutcome::kReproduced) {
    return absl::AbortedError(
        "The target has changed, and the recorded schedule now does something else. Run the "
        "command below to learn whether it still fails.");
  }
  return replayed->trace;
}

ReportedFinding ReportFinding(const StoredCounterexample& stored, ReportedTarget& target,
                              CounterexampleResolver& resolver) {
  ReportedFinding finding = {.file = stored.path,
                             .trace = {stored.counterexample, {}, {}},
                             .severity = stored.counterexample.severity};
  if (target.state) {
    for (const FindingRecord& record : target.state->findings) {
      if (record.file != stored.path.filename() && record.file != stored.path) continue;
      finding.record = record;
      finding.status = record.status;
      finding.severity = record.severity;
    }
  }
  if (finding.status == FindingStatus::kFixed) {
    finding.notice =
        "The latest campaign found no schedule of this scenario that still fails. This is the "
        "stored history of the old failure, without steps.";
    return finding;
  }
  const absl::StatusOr<ResolvedTarget> code = resolver.Resolve(stored.counterexample, stored.path);
  if (code.ok() && !target.state) target.info = code->info;
  absl::StatusOr<Trace> trace = code.ok() ? ReplayForSteps(*code, stored.path) : code.status();
  if (trace.ok()) {
    finding.trace = *std::move(trace);
    return finding;
  }
  finding.notice =
      "This is the stored history, without steps, because it could not be replayed.\n" +
      std::string(trace.status().message());
  if (!finding.record) finding.status = FindingStatus::kUnconfirmed;
  return finding;
}

// The target's files, and those that a campaign had to put outside the corpus.
StoredFiles ListFindings(const CorpusStore& store, const ReportedTarget& target) {
  absl::StatusOr<StoredFiles> listed = store.List(target.info.name);
  StoredFiles files;
  if (listed.ok()) {
    files = *std::move(listed);
  } else {
    files.errors.emplace_back(listed.status().message());
  }
  if (!target.state) return files;
  for (const FindingRecord& record : target.state->findings) {
    if (!std::filesystem::path(record.file).is_absolute()) continue;
    absl::StatusOr<Counterexample> outside = ReadCounterexample(record.file);
    if (outside.ok()) {
      files.readable.push_back({record.file, *std::move(outside)});
    } else {
      files.errors.emplace_back(outside.status().message());
    }
  }
  return files;
}

}  // namespace

absl::StatusOr<CorpusReport> GatherReport(const std::filesystem::path& folder) {
  const CorpusStore store(folder);
  const absl::StatusOr<std::vector<std::string>> names = store.Targets();
  if (!names.ok()) return names.status();
  CorpusReport report;
  report.folder = folder;
  CounterexampleResolver resolver;
  for (const std::string& name : *names) {
    const size_t problems_before = report.problems.size();
    ReportedTarget target;
    absl::StatusOr<TargetState> state = LoadState(store, name);
    if (state.ok()) {
      target.info = state->info;
      target.state = *std::move(state);
    } else if (!absl::IsNotFound(state.status())) {
      report.problems.emplace_back(state.status().message());
    }
    target.info.name = name;
    const StoredFiles files = ListFindings(store, target);
    report.problems.insert(report.problems.end(), files.errors.begin(), files.errors.end());
    for (const StoredCounterexample& stored : files.readable) {
      target.findings.push_back(ReportFinding(stored, target, resolver));
    }
    target.has_unreadable_files = report.problems.size() > problems_before;
    if (target.state || !target.findings.empty() || target.has_unreadable_files) {
      report.targets.push_back(std::move(target));
    }
  }
  return report;
}

}  // namespace qqc::internal
