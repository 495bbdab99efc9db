// How the `qqc` command talks to a target binary.
//
// It runs `BINARY --qqc-request=JSON` with a pipe as descriptor 3, and reads one reply from each
// line. The last reply is Done or Error. If the pipe closes without one, the process has died.
// Standard output and error carry only what the code under test prints. SIGINT and SIGTERM make it
// finish promptly, with Done. Without that flag the binary is a plain libFuzzer binary.
#ifndef QQC_HARNESS_PROTOCOL_MESSAGES_H_
#define QQC_HARNESS_PROTOCOL_MESSAGES_H_

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/counterexample.h"
#include "harness/protocol/history_sample.h"
#include "harness/protocol/trace.h"

namespace qqc::protocol {

inline constexpr std::string_view kRequestFlag = "--qqc-request=";
inline constexpr int kReplyDescriptor = 3;
inline constexpr uint64_t kDefaultMemoryMegabytes = 2048;

enum class Job : uint8_t {
  kDescribe,  // A TargetInfo for each target in the binary.
  kFuzz,     // Progress a few times a second and at the end; a Finding for each new or smaller one.
  kExplore,  // Progress, Findings, then Explored.
  kReplay,   // Replayed, for `file`.
  kMinimize,  // A Finding, if `file` still fails; else Replayed.
  kRecover,   // A Finding of `recovered_kind` from `flight_file`, if it died inside an execution.
  kStress,    // On real threads: Progress, and a Finding that has a history and no schedule.
};

struct Request {
  Job job = Job::kDescribe;
  std::string target;
  double seconds = 0;  // The time budget, minimizing included; 0 for none, or replay's default.
  uint64_t runs = 0;   // The most executions; 0 for no limit.
  uint64_t seed = 1;

  std::string condition;  // If set, the only claim, and the first violation ends the job.
  std::string assume;
  bool keeps_claims = false;  // Judge the target's claims too, as they are, except known breaks.
  bool races = true;
  std::vector<std::string> allowed_races;  // As for AllowRace in qqc.h.
  bool volatile_is_atomic = false;  // Volatile accesses are acquire loads and release stores.
  // Code that the scheduler cannot see locks or uses atomics, so finding nothing proves nothing.
  bool has_unseen_synchronization = false;
  uint64_t memory_megabytes = kDefaultMemoryMegabytes;  // An execution's heap stays below this.

  // kFuzz. The binary refuses a strategy that it does not know, and lists those that it does.
  std::string strategy;  // Empty for the portfolio.
  uint32_t threads = 0;  // 0 lets it vary.
  uint32_t ops = 0;
  // For benchmarks.
  std::vector<std::string> calls;  // The operations that each thread calls.
  bool stop_at_first = false;      // Even without `condition`.
  bool minimize = true;            // If false, a Finding has only its kind and schedule.
  // libFuzzer's working inputs: read at the start and now and then, and added to. May be shared
  // between processes, and files may vanish. If empty, they stay in memory.
  std::string inputs_dir;
  // A small file that the process maps, and in which it keeps the execution that is running.
  std::string flight_file;
  // By cause, the counterexamples that are stored and still fail. Only smaller ones are reported.
  std::map<std::string, Size> known;

  // kExplore.
  uint32_t max_ops = 0;
  uint32_t max_open = 0;
  int32_t max_preemptions = -1;  // -1 for any number.
  bool reduce = true;
  bool keep_going = false;      // Count every violation, even with `condition`.
  bool list_histories = false;  // Fill Explored::histories.

  // kReplay and kMinimize.
  std::string file;
  bool verify = false;  // Only ask whether the code still does what the file records.

  // kRecover.
  std::string recovered_kind;  // crash, hang or out-of-memory.
  std::string recovered_reason;
  bool recovered_at_limit = false;  // The death shows no fault of the target.
};

struct ClaimInfo {
  std::string property;
  std::string assuming;
  bool known_to_break = false;
};

struct TargetInfo {
  std::string name;
  std::string spec;  // A specification's name, or "test".
  std::string summary;
  std::vector<ClaimInfo> claims;
};

// Totals since the process began, except for `new_histories`.
struct Progress {
  uint64_t executions = 0;
  uint64_t judged = 0;  // Those that satisfied `assume`.
  uint64_t steps = 0;
  double seconds = 0;
  std::map<std::string, uint64_t> executions_by_strategy;
  uint64_t features = 0;        // Of interleaving coverage. It grows while behaviour is new.
  HistorySample new_histories;  // Since the last Progress. Merge them to count distinct ones.
};

struct Finding {
  Trace trace;  // Minimized, as far as time allowed.
  std::string strategy;
  uint64_t executions = 0;  // Until it was first seen.
  double seconds = 0;
  double minimize_seconds = 0;
};

struct Explored {
  bool complete = false;  // False if time, memory or a violation cut the search short.
  std::string coverage;   // Exactly what was covered, in sentences.
  uint64_t scenarios = 0;
  uint64_t executions = 0;  // Complete ones.
  uint64_t judged = 0;
  uint64_t distinct_histories = 0;
  std::map<std::string, uint64_t> violations;  // Executions, by cause.
  // The distinct judged histories in bracket notation, with values numbered in order of addition.
  std::vector<std::string> histories;
};

enum class ReplayOutcome : uint8_t {
  kReproduced,    // It gives what the file records, with other turns if its version is old.
  kStillFailing,  // Something has changed, and the recorded scenario still fails.
  kFixed,         // No schedule of the recorded scenario fails in any way.
  kUndecided,
  kDiffers,  // Only with `verify`: anything but kReproduced.
};

struct Replayed {
  ReplayOutcome outcome = ReplayOutcome::kUndecided;
  std::string explanation;  // What was run and searched, in sentences.
  Trace trace;              // The failing execution, or else what the file records, without steps.
  bool reached_limit = false;  // It is undecided, and `trace` is an execution that a limit ended.
};

// Something that the user should know, such as code that the scheduler cannot see.
struct Warning {
  std::string message;
};

// Something that the job does not look for, or has met and could not see.
struct NotCovered {
  std::string sentence;
  bool leaves_undecided = false;
};

// The request or the target is unusable (no scheduling points, does not repeat, ...): exit 2.
struct Error {
  std::string message;
};

struct Done {};

using Reply = std::variant<TargetInfo, Progress, Finding, Explored, Replayed, Warning, Error, Done,
                           NotCovered>;

// Each encoding is one line, without its line break.
std::string EncodeRequest(const Request& request);
absl::StatusOr<Request> DecodeRequest(std::string_view text);
std::string EncodeReply(const Reply& reply);
absl::StatusOr<Reply> DecodeReply(std::string_view text);

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_MESSAGES_H_
