// A worker that is held to its deadline and its memory, and killed if it stalls.
//
// To call a slow machine a hang would be a false alarm. So a worker stalls only while it sends
// nothing, does not grow and leaves its flight file unchanged, and only time that it spends on a
// processor or asleep by its own doing counts: not time that it waits for a processor or a disk, or
// is stopped.
#ifndef QQC_HARNESS_TOOL_LAUNCH_WATCHED_WORKER_H_
#define QQC_HARNESS_TOOL_LAUNCH_WATCHED_WORKER_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/base/stopwatch.h"
#include "harness/protocol/failure_kind.h"
#include "harness/tool/launch/worker.h"

namespace qqc::tool::launch {

struct WorkerLimits {
  uint64_t memory_megabytes = protocol::kDefaultMemoryMegabytes;
  double stall_seconds = 10;
};

// A file that workers can open by its path. It needs no disk, and kill -9 leaves nothing behind.
class MemoryFile {
 public:
  static absl::StatusOr<MemoryFile> Make(std::string_view contents = {});
  std::string path() const;

 private:
  explicit MemoryFile(base::Descriptor file) : file_(std::move(file)) {}

  base::Descriptor file_;
};

struct WorkerEnd {
  enum class Way : uint8_t {
    kConcluded,  // With Done or Error, or by our SIGTERM before it had begun.
    kCrashed,
    kHung,
    kOutOfMemory,
    kKilled,     // By SIGKILL or SIGXCPU: from outside, or for a limit of the system.
    kSignalled,  // By another signal that usually comes from outside, such as SIGHUP.
    kCutOff,     // It was at work, and did not stop in time.
  };
  Way way = Way::kConcluded;
  std::string reason;  // "the process exited with status 3", and its last output.
  std::optional<MemoryFile> flight;

  bool died() const { return way != Way::kConcluded && way != Way::kCutOff; }
  // The kind of finding that the death would be.
  protocol::FailureKind Kind() const;
  bool may_be_from_outside() const { return way == Way::kKilled || way == Way::kSignalled; }
  // Whether a correct target could have died like this, by being slow or large.
  bool at_limit() const { return way != Way::kCrashed && way != Way::kSignalled; }
  protocol::Severity severity() const {
    return at_limit() ? protocol::Severity::kUndecided : protocol::Severity::kViolation;
  }
  // Makes `request` the one that turns the death into a finding, while this object lives.
  void AskForRecovery(protocol::Request& request) const;
};

class WatchedWorker {
 public:
  // Gives the request a flight file, unless it has one. The worker is stopped after `seconds`.
  static absl::StatusOr<WatchedWorker> Start(const std::filesystem::path& binary,
                                             protocol::Request request, double seconds,
                                             const WorkerLimits& limits);

  Worker* worker() const { return worker_.get(); }
  bool finished() const { return worker_->finished(); }

  // Takes the replies that have arrived, and enforces the limits. Call it several times a second.
  std::vector<protocol::Reply> Poll();
  // Asks it to finish, and kills it if it has not within `grace` seconds.
  void Stop(double grace);
  // Once it has finished.
  WorkerEnd TakeEnd();

 private:
  WatchedWorker() = default;
  void Inspect(double now);
  void MeasureStall(double interval, char state, double processor_seconds);
  void Kill(WorkerEnd::Way way, std::string reason);

  std::unique_ptr<Worker> worker_;
  WorkerLimits limits_;
  base::Stopwatch age_;
  double stop_at_ = base::kNever;
  double kill_at_ = base::kNever;
  WorkerEnd end_;

  bool heard_ = false;  // Since the last inspection.
  double inspected_at_ = 0;
  double processor_seconds_ = 0;
  uint64_t peak_megabytes_ = 0;
  uint64_t flight_hash_ = 0;
  double stalled_seconds_ = 0;
};

// How long a worker may take to finish what it has found, once it is asked to stop.
inline constexpr double kStopGraceSeconds = 5;

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_WATCHED_WORKER_H_
