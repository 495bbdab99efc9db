#include "harness/tool/report/gather.h"

#include "harness/tool/launch/rerun.h"

namespace qqc::tool::report {
namespace {

// The execution with its steps, if the code still does exactly what the file records.
absl::StatusOr<protocol::Trace> ReplayForSteps(const launch::OpenedCounterexample& opened,
                                               launch::Rerunner& rerunner) {
  protocol::Request request;
  request.job = protocol::Job::kReplay;
  request.verify = true;
  request.seconds = 10;
  absl::StatusOr<protocol::Replayed> replayed = rerunner.Run(opened, request);
  if (!replayed.ok()) return replayed.status();
  if (replayed->outcome == protocol::ReplayOutcome::kReproduced) return std::move(replayed->trace);
  return absl::AbortedError(replayed->explanation +
                            "\nThe command below tells whether it still fails.");
}

ReportedFinding ReportFinding(const store::StoredCounterexample& stored, ReportedTarget& target,
                              launch::Rerunner& rerunner) {
  ReportedFinding finding = {.file = stored.path,
                             .trace = {stored.counterexample, {}, {}},
                             .severity = stored.counterexample.severity};
  if (target.state) {
    for (const store::FindingRecord& record : target.state->findings) {
      if (record.file != stored.path.filename() && record.file != stored.path) continue;
      finding.record = record;
      finding.status = record.status;
      finding.severity = record.severity;
    }
  }
  if (finding.status == store::FindingStatus::kFixed) {
    finding.notice =
        "The latest campaign found no schedule of this scenario that still fails. This is the "
        "stored history of the old failure, without steps.";
    return finding;
  }
  const absl::StatusOr<launch::OpenedCounterexample> opened = rerunner.Open(stored.path);
  if (opened.ok() && !target.state) target.info = opened->target.info;
  absl::StatusOr<protocol::Trace> trace =
      opened.ok() ? ReplayForSteps(*opened, rerunner) : opened.status();
  if (trace.ok()) {
    finding.trace = *std::move(trace);
    if (finding.trace.steps.empty())
      finding.notice = "It happens again, but leaves no steps to show.";
    return finding;
  }
  finding.notice =
      "This is the stored history, without steps, because the target is missing or has changed.\n" +
      std::string(trace.status().message());
  if (!finding.record) finding.status = store::FindingStatus::kUnconfirmed;
  return finding;
}

// The target's files, and those that a campaign had to put outside the corpus.
store::StoredFiles ListFindings(const store::CorpusStore& store, const ReportedTarget& target) {
  absl::StatusOr<store::StoredFiles> listed = store.List(target.info.name);
  store::StoredFiles files;
  if (listed.ok()) {
    files = *std::move(listed);
  } else {
    files.errors.emplace_back(listed.status().message());
  }
  if (!target.state) return files;
  for (const store::FindingRecord& record : target.state->findings) {
    if (!std::filesystem::path(record.file).is_absolute()) continue;
    absl::StatusOr<protocol::Counterexample> outside = protocol::ReadCounterexample(record.file);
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
  const store::CorpusStore store(folder);
  const absl::StatusOr<std::vector<std::string>> names = store.Targets();
  if (!names.ok()) return names.status();
  CorpusReport report;
  report.folder = folder;
  launch::Rerunner rerunner({});
  for (const std::string& name : *names) {
    const size_t problems_before = report.problems.size();
    ReportedTarget target;
    absl::StatusOr<store::TargetState> state = store::LoadState(store, name);
    if (state.ok()) {
      target.info = state->info;
      target.state = *std::move(state);
    } else if (!absl::IsNotFound(state.status())) {
      report.problems.emplace_back(state.status().message());
    }
    target.info.name = name;
    const store::StoredFiles files = ListFindings(store, target);
    report.problems.insert(report.problems.end(), files.errors.begin(), files.errors.end());
    for (const store::StoredCounterexample& stored : files.readable) {
      target.findings.push_back(ReportFinding(stored, target, rerunner));
    }
    target.has_unreadable_files = report.problems.size() > problems_before;
    if (target.state || !target.findings.empty() || target.has_unreadable_files) {
      report.targets.push_back(std::move(target));
    }
  }
  return report;
}

}  // namespace qqc::tool::report
