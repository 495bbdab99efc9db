#include "harness/tool/store/state.h"

#include <algorithm>
#include <array>

#include "harness/base/descriptor.h"
#include "harness/base/files.h"

namespace qqc::tool::store {
namespace {

std::filesystem::path StateFile(const CorpusStore& store, const std::string& target) {
  return store.WorkFolder(target) / "state";
}

void MergeFinding(FindingRecord later, std::vector<FindingRecord>& findings) {
  const auto place = std::ranges::lower_bound(findings, later.file, {}, &FindingRecord::file);
  if (place == findings.end() || place->file != later.file) {
    findings.insert(place, std::move(later));
    return;
  }
  FindingRecord& earlier = *place;
  // One Slurm task replays what another has just found, or has not yet seen it fail again.
  const bool same_campaign = earlier.campaign == later.campaign;
  if (same_campaign && earlier.fails()) {
    if (!later.fails()) return;
    if (earlier.status == FindingStatus::kNew) later.status = FindingStatus::kNew;
    if (earlier.size < later.size) {
      later.size = earlier.size;
      later.reason = earlier.reason;
      later.history = earlier.history;
    }
  }
  if (later.status != FindingStatus::kNew ||
      (same_campaign && earlier.status == FindingStatus::kNew)) {
    later.strategy = earlier.strategy;
    later.executions = earlier.executions;
    later.seconds = earlier.seconds;
    later.minimize_seconds = earlier.minimize_seconds;
    later.found_at = earlier.found_at;
  }
  earlier = std::move(later);
}

// Drops the point whose neighbours are closest. Gaps count for more near the start, where the curve
// bends.
void ThinSeries(std::vector<SeriesPoint>& series) {
  const auto squared_gap = [&series](size_t index) {
    const double gap = series[index + 1].worker_seconds - series[index - 1].worker_seconds;
    const double age = series[index + 1].worker_seconds - series.front().worker_seconds;
    return age > 0 ? gap * gap / age : 0;
  };
  size_t closest = 1;
  for (size_t index = 2; index + 1 < series.size(); ++index) {
    if (squared_gap(index) < squared_gap(closest)) closest = index;
  }
  series.erase(series.begin() + static_cast<ptrdiff_t>(closest));
}

void ExtendSeries(SeriesPoint point, std::vector<SeriesPoint>& series) {
  if (!series.empty()) {
    if (point.worker_seconds <= series.back().worker_seconds) return;
    point.executions = std::max(point.executions, series.back().executions);
    point.histories = std::max(point.histories, series.back().histories);
  }
  series.push_back(point);
  while (series.size() > kMostSeriesPoints) ThinSeries(series);
}

}  // namespace

Totals& Totals::operator+=(const Totals& other) {
  executions += other.executions;
  judged += other.judged;
  steps += other.steps;
  restarts += other.restarts;
  worker_seconds += other.worker_seconds;
  for (const auto& [strategy, count] : other.executions_by_strategy) {
    executions_by_strategy[strategy] += count;
  }
  return *this;
}

protocol::ExitStatus TargetState::Outcome() const {
  if (!error.empty()) return protocol::ExitStatus::kBadInput;
  protocol::ExitStatus outcome = undecided.empty() && totals.judged > 0
                                     ? protocol::ExitStatus::kHolds
                                     : protocol::ExitStatus::kUndecided;
  for (const FindingRecord& finding : findings) {
    if (!finding.fails() || finding.severity == protocol::Severity::kExpected) continue;
    outcome = protocol::Worse(outcome, finding.severity == protocol::Severity::kViolation
                                           ? protocol::ExitStatus::kViolation
                                           : protocol::ExitStatus::kUndecided);
  }
  return outcome;
}

bool TargetState::Warn(const std::string& warning) {
  if (warnings.size() >= kMostWarnings || std::ranges::count(warnings, warning) > 0) return false;
  warnings.push_back(warning);
  return true;
}

void TargetState::Merge(const TargetState& later) {
  if (campaign != later.campaign) {
    error.clear();
    undecided.clear();
    warnings.clear();
  }
  info = later.info;
  campaign = later.campaign;
  condition = later.condition;
  assume = later.assume;
  if (!later.error.empty()) error = later.error;
  if (!later.undecided.empty()) undecided = later.undecided;
  for (const std::string& warning : later.warnings) Warn(warning);
  updated_at = std::max(updated_at, later.updated_at);
  for (const FindingRecord& finding : later.findings) MergeFinding(finding, findings);

  if (build != later.build) {
    build = later.build;
    histories = {};
    series.clear();
  }
  if (series.empty()) series.push_back({totals.worker_seconds, totals.executions, 0});
  for (const SeriesPoint& point : later.series) {
    if (point.worker_seconds >= later.totals.worker_seconds) break;
    ExtendSeries({totals.worker_seconds + point.worker_seconds,
                  totals.executions + point.executions, point.histories},
                 series);
  }
  totals += later.totals;
  histories.Merge(later.histories);
  ExtendSeries({totals.worker_seconds, totals.executions, histories.Count()}, series);
}

const char* FindingStatusName(FindingStatus status) {
  return std::array{"new", "known", "fixed", "unconfirmed"}[static_cast<size_t>(status)];
}

const char* FindingSeverityName(protocol::Severity severity) {
  return std::array{"violation", "expected", "undecided"}[static_cast<size_t>(severity)];
}

const char* TargetOutcomeName(protocol::ExitStatus outcome) {
  return std::array{"holds", "violation", "error", "undecided"}[static_cast<size_t>(outcome)];
}

absl::StatusOr<TargetState> LoadState(const CorpusStore& store, const std::string& target) {
  const std::filesystem::path path = StateFile(store, target);
  if (std::error_code error; !std::filesystem::exists(path, error) && !error) {
    return absl::NotFoundError(target + " has not been fuzzed on this corpus");
  }
  const absl::StatusOr<std::string> text = base::ReadFile(path);
  if (!text.ok()) return text.status();
  absl::StatusOr<TargetState> state = DecodeState(*text);
  if (!state.ok()) {
    return absl::Status(state.status().code(),
                        path.string() + ": " + std::string(state.status().message()));
  }
  std::erase_if(state->findings, [&](const FindingRecord& finding) {
    std::error_code error;
    return !std::filesystem::exists(store.folder() / target / finding.file, error) && !error;
  });
  return state;
}

absl::StatusOr<TargetState> UpdateState(const CorpusStore& store, const TargetState& update) {
  const absl::StatusOr<base::Descriptor> lock = store.Lock(update.info.name);
  if (!lock.ok()) return lock.status();
  const std::filesystem::path path = StateFile(store, update.info.name);
  absl::StatusOr<TargetState> state = LoadState(store, update.info.name);
  if (absl::IsDataLoss(state.status())) {
    std::error_code error;
    std::filesystem::rename(path, path.string() + ".damaged", error);
    if (error) return base::FileError("set aside", path, error.value());
  } else if (!state.ok() && !absl::IsNotFound(state.status())) {
    return state.status();
  }
  if (!state.ok()) state = TargetState();
  state->Merge(update);
  if (absl::Status status = base::ReplaceFile(path, EncodeState(*state)); !status.ok())
    return status;
  return state;
}

}  // namespace qqc::tool::store
