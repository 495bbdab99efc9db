#include "harness/tool/campaign/ledger.h"

#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <ctime>

#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/base/stable_hash.h"
#include "harness/tool/campaign/relevance.h"
#include "harness/tool/launch/relocate.h"

namespace qqc::tool::campaign {
namespace {

// Totals only grow, but a worker's memory is shared with the code under test.
template <class Number>
Number Increase(Number before, Number after) {
  return after > before ? after - before : 0;
}

// Puts a finding that the corpus could not take into a new temporary folder.
absl::StatusOr<store::Saved> RescueFinding(const protocol::Counterexample& found,
                                           const protocol::TargetSource& source) {
  std::error_code error;
  std::string folder =
      std::filesystem::absolute(std::filesystem::temp_directory_path(error) / "qqc-rescued-XXXXXX");
  if (mkdtemp(folder.data()) == nullptr) return base::FileError("make the folder", folder, errno);
  absl::StatusOr<store::Saved> saved = store::CorpusStore(folder).Save(found, source);
  if (!saved.ok()) std::filesystem::remove_all(folder, error);
  return saved;
}

// Whether `qqc replay` would build other code for this file than the campaign is running.
bool LeadsElsewhere(const store::StoredCounterexample& file, const protocol::TargetSource& source) {
  if (file.counterexample.source == source) return false;
  const absl::StatusOr<protocol::TargetSource> moved =
      launch::RelocateSource(file.counterexample.source, file.path);
  return !moved.ok() || *moved != source;
}

}  // namespace

TargetLedger::TargetLedger(const launch::ResolvedTarget& target, const CampaignOptions& options,
                           TargetResult& result, CampaignObserver& observer)
    : target_(target),
      options_(options),
      result_(result),
      observer_(observer),
      store_(options.corpus) {
  for (store::TargetState* state : {&result_.run, &unsaved_}) {
    state->info = target.info;
    state->campaign = options.id;
    state->condition = options.search.condition;
    state->assume = options.search.assume;
  }
}

absl::StatusOr<std::vector<store::StoredCounterexample>> TargetLedger::Open() {
  const std::string& name = target_.info.name;
  if (const absl::StatusOr<base::Descriptor> lock = store_.Lock(name); !lock.ok())
    return lock.status();
  for (const auto& folder : {store_.WorkFolder(name), store_.folder() / name, store_.folder()}) {
    if (access(folder.c_str(), W_OK) != 0 && errno != ENOENT) {
      return base::FileError("write to", folder, errno);
    }
  }
  const absl::StatusOr<std::string> binary = base::ReadFile(target_.binary);
  if (!binary.ok()) return binary.status();
  unsaved_.build = base::ContentHash(*binary);

  absl::StatusOr<store::TargetState> stored = store::LoadState(store_, name);
  if (absl::IsDataLoss(stored.status())) {
    Warn(std::string(stored.status().message()) + "; it is set aside, and the totals start again");
  } else if (!stored.ok() && !absl::IsNotFound(stored.status())) {
    return stored.status();
  }
  absl::StatusOr<store::StoredFiles> files = store_.List(name);
  if (!files.ok()) return files.status();
  for (const std::string& error : files->errors) Warn("not replayed: " + error);
  for (const std::string& warning : target_.warnings) Warn(warning);
  result_.not_covered.Add(target_.not_covered);
  if (target_.has_unseen_synchronization) LeaveUndecided(kUnseenSynchronization);

  std::vector<store::StoredCounterexample> relevant;
  for (store::StoredCounterexample& file : files->readable) {
    const protocol::Counterexample& counterexample = file.counterexample;
    if (counterexample.target != name) continue;
    unproven_.insert(protocol::EncodeCounterexample(counterexample));
    if (stored.ok()) DemoteUnclaimed(*stored, file);
    if (SeverityInSearch(counterexample, target_.info, options_.search) &&
        FitsSearch(counterexample, options_.search)) {
      relevant.push_back(std::move(file));
    }
  }
  if (stored.ok()) AdoptStored(*std::move(stored));
  return relevant;
}

// What broke only an earlier campaign's --condition must not mark the target as failed for ever.
void TargetLedger::DemoteUnclaimed(const store::TargetState& stored,
                                   const store::StoredCounterexample& file) {
  if (!options_.search.condition.empty() ||
      SeverityInSearch(file.counterexample, target_.info, protocol::Request())) {
    return;
  }
  for (store::FindingRecord finding : stored.findings) {
    if (finding.file != file.path.filename() || !finding.fails()) continue;
    finding.severity = protocol::Severity::kExpected;
    finding.status = store::FindingStatus::kKnown;
    unsaved_.findings.push_back(std::move(finding));
  }
}

void TargetLedger::AdoptStored(store::TargetState state) {
  result_.corpus_totals = std::move(state.totals);
  if (state.build == unsaved_.build) unsaved_.histories = std::move(state.histories);
  result_.histories = unsaved_.histories.Count();
}

Growth TargetLedger::AddProgress(const protocol::Progress& before, const protocol::Progress& after,
                                 double now) {
  store::Totals added;
  added.executions = Increase(before.executions, after.executions);
  added.judged = Increase(before.judged, after.judged);
  added.steps = Increase(before.steps, after.steps);
  added.worker_seconds = Increase(before.seconds, after.seconds);
  for (const auto& [strategy, count] : after.executions_by_strategy) {
    const auto earlier = before.executions_by_strategy.find(strategy);
    added.executions_by_strategy[strategy] =
        Increase(earlier == before.executions_by_strategy.end() ? 0 : earlier->second, count);
  }
  AddTotals(added);

  if (unsaved_.histories.Merge(after.new_histories) > 0) result_.last_new_history_at = now;
  const uint64_t histories = unsaved_.histories.Count();
  new_histories_ += Increase(std::exchange(result_.histories, histories), histories);
  if (unsaved_.series.size() < store::kMostSeriesPoints) {
    unsaved_.series.push_back(
        {unsaved_.totals.worker_seconds, unsaved_.totals.executions, histories});
  }
  return {result_.run.totals.worker_seconds, new_histories_, after.features};
}

void TargetLedger::AddTotals(const store::Totals& totals) {
  result_.run.totals += totals;
  unsaved_.totals += totals;
  changed_ = true;
}

store::StoredCounterexample TargetLedger::AddFinding(protocol::Finding finding) {
  protocol::Counterexample& found = finding.trace.counterexample;
  found.target = target_.info.name;
  found.source = target_.source;
  absl::StatusOr<store::Saved> saved =
      store_.Save(found, target_.source, [this](const store::StoredCounterexample& stored) {
        return !unproven_.contains(protocol::EncodeCounterexample(stored.counterexample));
      });
  const bool in_corpus = saved.ok();
  if (!in_corpus) {
    storage_.Update(saved.status());
    saved = RescueFinding(found, target_.source);
    if (!saved.ok()) saved = store::Saved{store::SaveResult::kAdded, {{}, found}};
  }
  store::StoredCounterexample& stored = saved->stored;
  const std::string text = protocol::EncodeCounterexample(stored.counterexample);
  unproven_.erase(text);

  const std::string file =
      in_corpus ? stored.path.filename().string() : protocol::CounterexampleFileName(found);
  const bool first_of_cause = !known_.contains(found.cause);
  const bool first_in_file = !Has(file);
  const protocol::Severity severity = found.severity;
  store::FindingRecord& record =
      Record(file, stored.counterexample,
             replayed_causes_.contains(found.cause) ? store::FindingStatus::kKnown
                                                    : store::FindingStatus::kNew);
  record.severity = severity;
  if (first_of_cause || first_in_file) {
    record.strategy = finding.strategy;
    record.executions = finding.executions;
    record.seconds = finding.seconds;
    record.minimize_seconds = finding.minimize_seconds;
  }
  if (!in_corpus) {
    unsaved_files_.erase(file);
    result_.rescued[file] = stored.path;
  }
  Remember(stored.counterexample);
  if (first_of_cause) observer_.OnNewFinding(found, stored.path);

  protocol::Trace& shown = result_.traces[file];
  if (protocol::EncodeCounterexample(found) == text) {
    shown = std::move(finding.trace);
  } else if (protocol::EncodeCounterexample(shown.counterexample) != text) {
    shown = {stored.counterexample, {}, {}};
  }
  return std::move(stored);
}

void TargetLedger::AddStillFailing(const store::StoredCounterexample& file, protocol::Trace failing,
                                   bool changed) {
  protocol::Counterexample& current = failing.counterexample;
  const std::optional<protocol::Severity> severity =
      SeverityInSearch(current, target_.info, options_.search);
  if (!severity) {
    AddNoLongerFailing(file, store::FindingStatus::kUnconfirmed);
    return;
  }
  const bool elsewhere = LeadsElsewhere(file, target_.source);
  const bool same_cause = current.cause == file.counterexample.cause;
  current.source = elsewhere ? target_.source : file.counterexample.source;
  if (same_cause) unproven_.erase(protocol::EncodeCounterexample(file.counterexample));
  if (same_cause && changed) {
    storage_.Update(store_.Refresh(file, current));
  } else if (elsewhere) {
    protocol::Counterexample moved = file.counterexample;
    moved.source = target_.source;
    storage_.Update(store_.Refresh(file, moved));
    if (!same_cause) unproven_.insert(protocol::EncodeCounterexample(moved));
  }

  const std::string name = file.path.filename();
  Record(name, current, store::FindingStatus::kKnown).severity = *severity;
  replayed_causes_.insert(current.cause);
  Remember(current);
  result_.traces[name] = std::move(failing);
}

void TargetLedger::AddNoLongerFailing(const store::StoredCounterexample& file,
                                      store::FindingStatus status) {
  Record(file.path.filename(), file.counterexample, status);
}

bool TargetLedger::Has(const std::string& file) const {
  return std::ranges::count(result_.run.findings, file, &store::FindingRecord::file) > 0;
}

store::FindingRecord& TargetLedger::Record(const std::string& file,
                                           const protocol::Counterexample& counterexample,
                                           store::FindingStatus status) {
  std::vector<store::FindingRecord>& findings = result_.run.findings;
  auto record = std::ranges::lower_bound(findings, file, {}, &store::FindingRecord::file);
  if (record == findings.end() || record->file != file) {
    record = findings.emplace(record);
    record->file = file;
    record->strategy = "replay";
    record->found_at = std::time(nullptr);
    record->campaign = options_.id;
  }
  record->cause = counterexample.cause;
  record->kind = counterexample.kind;
  record->assuming = counterexample.assuming;
  record->severity = counterexample.severity;
  record->status = status;
  record->size = counterexample.size;
  record->reason = counterexample.reason;
  record->history = protocol::BracketHistory(counterexample);
  unsaved_files_.insert(file);
  changed_ = true;
  return *record;
}

void TargetLedger::Remember(const protocol::Counterexample& counterexample) {
  protocol::Size& smallest =
      known_.try_emplace(counterexample.cause, counterexample.size).first->second;
  smallest = std::min(smallest, counterexample.size);
}

void TargetLedger::Warn(const std::string& message) {
  if (!result_.run.Warn(message)) return;
  unsaved_.Warn(message);
  observer_.OnWarning(target_.info.name + ": " + message);
}

void TargetLedger::Fail(const std::string& error) {
  if (!result_.run.error.empty()) return;
  result_.run.error = unsaved_.error = error.empty() ? "it cannot be used" : error;
  changed_ = true;
}

void TargetLedger::LeaveUndecided(const std::string& why) {
  if (!result_.run.undecided.empty()) return;
  result_.run.undecided = unsaved_.undecided = why;
  changed_ = true;
}

void TargetLedger::AddNotCovered(const protocol::NotCovered& gap) {
  result_.not_covered.Add(gap.sentence);
  if (!gap.leaves_undecided) return;
  Warn(gap.sentence);
  LeaveUndecided(kPartlyUnseen);
}

void TargetLedger::Checkpoint() {
  if (!changed_) return;
  for (const store::FindingRecord& finding : result_.run.findings) {
    if (unsaved_files_.erase(finding.file) > 0) unsaved_.findings.push_back(finding);
  }
  unsaved_.updated_at = std::time(nullptr);
  absl::StatusOr<store::TargetState> stored = store::UpdateState(store_, unsaved_);
  storage_.Update(stored.status());
  if (!stored.ok()) return;
  unsaved_.totals = {};
  unsaved_.series.clear();
  unsaved_.findings.clear();
  changed_ = false;
  AdoptStored(*std::move(stored));
}

}  // namespace qqc::tool::campaign
