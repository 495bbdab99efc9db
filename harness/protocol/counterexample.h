// A failing execution, as it is stored. docs/counterexamples.md gives the file format.
#ifndef QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_H_
#define QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_H_

#include <compare>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "checkers/history.h"
#include "checkers/spec.h"
#include "harness/protocol/instrumentation.h"

namespace qqc::protocol {

inline constexpr int kCounterexampleVersion = 2;

struct NamedCall {
  std::string method;
  std::vector<int64_t> arguments;
  friend bool operator==(const NamedCall&, const NamedCall&) = default;
};

// Thread 0 makes the object and runs `prefix`. Then threads 1 and up run. Then thread 0 runs
// `drain`. All are empty for a QQC_TEST, whose threads are numbered as they are made.
struct NamedScenario {
  std::vector<NamedCall> prefix;
  std::vector<std::vector<NamedCall>> threads;
  std::vector<NamedCall> drain;
  friend bool operator==(const NamedScenario&, const NamedScenario&) = default;
};

// One thread takes this many steps in a row.
struct Slice {
  uint32_t thread = 0;
  uint32_t steps = 0;
  friend auto operator<=>(const Slice&, const Slice&) = default;
};

// The choices that hold for a whole execution.
struct Environment {
  // As many as a schedule can hold.
  static constexpr uint32_t kMostLoopTurns = 1 << 15;

  bool reuse_memory = false;  // Whether freed addresses come back at once.
  bool dirty_memory = false;  // Whether a new block holds a pattern, and not zeros.
  // How many repeated steps of a loop get a turn each, unless the loop is proved to wait.
  uint32_t loop_turns = 0;
  std::vector<SourceId> switch_points = {};  // The plain accesses that are steps, in order.
  friend bool operator==(const Environment&, const Environment&) = default;
};

// Everything that the scheduler decided.
struct Schedule {
  std::vector<Slice> slices;
  std::vector<uint32_t> choices;  // For qqc::Choose, random numbers, and whom notify_one wakes.
  Environment environment = {};
  bool volatile_is_atomic = false;
  friend bool operator==(const Schedule&, const Schedule&) = default;
};

// Where the target's code is. All empty for a built-in target. The target binary leaves it alone.
struct TargetSource {
  std::string file;                // A source file to compile,
  std::vector<std::string> flags;  // with these flags,
  std::string directory;           // from this folder;
  std::string binary;              // or a target binary that something else builds.
  friend bool operator==(const TargetSource&, const TargetSource&) = default;
};

enum class Severity : uint8_t {
  kViolation,  // A broken claim or a failure: exit 1.
  kExpected,   // The target says that it breaks this: exit 0.
  kUndecided,  // A limit ended the execution or its check: exit 3.
};

// Orders the counterexamples of one cause: the least is kept.
struct Size {
  uint32_t operations = 0;
  uint32_t threads = 0;
  uint32_t preemptions = 0;
  uint32_t steps = 0;
  friend auto operator<=>(const Size&, const Size&) = default;
};

struct Counterexample {
  int version = kCounterexampleVersion;  // Of the file that it was read from. Writing keeps it.
  std::string target;
  TargetSource source;
  NamedScenario scenario;
  Schedule schedule;
  Size size;

  std::optional<SpecKind> spec;  // Absent for a QQC_TEST.
  History history;               // An operation's process is its thread.

  std::string kind;      // The name of a PropertyId or of a FailureKind.
  std::string assuming;  // A condition's name, or empty.
  // Equal for findings of one target that have one cause: "qqc", "race a.h:3 a.h:9", ...
  std::string cause;
  Severity severity = Severity::kViolation;
  std::string reason;
  std::vector<OperationId> culprits;
  // The longest start of a witness. -1 stands for an operation that nobody called.
  std::vector<int64_t> partial_witness;
};

std::string EncodeCounterexample(const Counterexample& counterexample);
// The error gives the line and the cause, and says so if a newer qqc wrote the text.
absl::StatusOr<Counterexample> DecodeCounterexample(std::string_view text);
// The error also names the file.
absl::StatusOr<Counterexample> ReadCounterexample(const std::filesystem::path& path);

// "qqc-3f9a1c.json". It depends on the cause alone, so that one bug has one file.
std::string CounterexampleFileName(const Counterexample& counterexample);

// The history in bracket notation, where that can express it.
std::optional<std::string> BracketHistory(const Counterexample& counterexample);

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_H_
