// What all the campaigns on a corpus have learnt about each target. `qqc report` shows it.
//
// A target has one file, DIR/.work/TARGET/state. Each campaign or Slurm task adds to it every few
// seconds, under the target's lock, so the file is the merged result and its size is bounded.
#ifndef QQC_HARNESS_TOOL_STORE_STATE_H_
#define QQC_HARNESS_TOOL_STORE_STATE_H_

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/exit_status.h"
#include "harness/protocol/history_sample.h"
#include "harness/protocol/messages.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::store {

inline constexpr int kStateVersion = 1;
inline constexpr size_t kMostSeriesPoints = 256;
inline constexpr size_t kMostWarnings = 32;

enum class FindingStatus : uint8_t {
  kNew,          // The latest campaign that met it was the first.
  kKnown,        // It was stored before, and still fails.
  kFixed,        // No schedule of its scenario fails now.
  kUnconfirmed,  // It no longer replays, and the search of its scenario was cut short.
};

// One for each stored file that a campaign has found or replayed.
struct FindingRecord {
  std::string file;  // Its name in DIR/TARGET/.
  std::string cause;
  std::string kind;
  std::string assuming;
  protocol::Severity severity =
      protocol::Severity::kViolation;  // By the latest campaign's claims, not the file's.
  FindingStatus status = FindingStatus::kNew;
  protocol::Size size;
  std::string reason;
  std::optional<std::string> history;  // In bracket notation.

  // How it was first found. The strategy is "replay" if no campaign on record found it.
  std::string strategy;
  uint64_t executions = 0;  // Of this target, by all of that campaign's workers.
  double seconds = 0;       // Since that campaign began.
  double minimize_seconds = 0;
  int64_t found_at = 0;  // Unix time.
  std::string campaign;  // The one that set `status`.

  bool fails() const { return status == FindingStatus::kNew || status == FindingStatus::kKnown; }
};

struct Totals {
  uint64_t executions = 0;
  uint64_t judged = 0;
  uint64_t steps = 0;
  uint64_t restarts = 0;      // Of workers that died or had to be killed.
  double worker_seconds = 0;  // Summed over the workers.
  std::map<std::string, uint64_t> executions_by_strategy;

  Totals& operator+=(const Totals& other);
};

// The distinct histories at the moment when the totals had these values. None of the three falls.
struct SeriesPoint {
  double worker_seconds = 0;
  uint64_t executions = 0;
  uint64_t histories = 0;
};

struct TargetState {
  protocol::TargetInfo info;  // The name, and the target's own claims.

  // Of the latest campaign.
  std::string campaign;   // Identifies it. The tasks of a Slurm job share one.
  std::string condition;  // Its --condition and --assume, or empty.
  std::string assume;
  std::string error;      // Why the target could not be used, or empty.
  std::string undecided;  // Why finding nothing would not be a pass, or empty.
  std::vector<std::string> warnings;
  int64_t updated_at = 0;  // Unix time.

  // Of all campaigns.
  Totals totals;
  std::vector<FindingRecord> findings;  // By file.

  // Of all campaigns since the target binary last changed, as other code has other histories.
  uint64_t build = 0;  // The binary's ContentHash.
  protocol::HistorySample histories;
  std::vector<SeriesPoint> series;  // At most kMostSeriesPoints, spread over the whole time.

  // Bad input for an error, else a violation, else undecided (also if nothing was judged).
  protocol::ExitStatus Outcome() const;
  // Adds a warning, unless it has it or has too many. Returns whether it did.
  bool Warn(const std::string& warning);
  // Adds what happened later or elsewhere. The series of `later` counts totals from its own start.
  void Merge(const TargetState& later);
};

// "new", "known", "fixed", "unconfirmed"; "violation", "expected", "undecided"; "holds",
// "violation", "error", "undecided".
const char* FindingStatusName(FindingStatus status);
const char* FindingSeverityName(protocol::Severity severity);
const char* TargetOutcomeName(protocol::ExitStatus outcome);

// One line of JSON. Decoding fails with kUnimplemented if a newer qqc wrote it, else kDataLoss.
std::string EncodeState(const TargetState& state);
absl::StatusOr<TargetState> DecodeState(std::string_view text);

// The state of a target in CorpusStore::Targets(), less the findings whose files were deleted. The
// error is kNotFound if it was never fuzzed here (a fresh checkout has only counterexamples), and
// otherwise names the file.
absl::StatusOr<TargetState> LoadState(const CorpusStore& store, const std::string& target);

// Merges `update` into the stored state, and returns the result. A damaged state is set aside as
// "state.damaged"; a newer one is an error.
absl::StatusOr<TargetState> UpdateState(const CorpusStore& store, const TargetState& update);

}  // namespace qqc::tool::store

#endif  // QQC_HARNESS_TOOL_STORE_STATE_H_
