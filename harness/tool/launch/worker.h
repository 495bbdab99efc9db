// A target binary at work on one request. harness/protocol/messages.h is the protocol.
//
//   while (!worker->finished()) {
//     Worker::WaitForAny({worker.get()}, 0.1);
//     for (Reply& reply : worker->TakeReplies()) ...
//   }
#ifndef QQC_HARNESS_TOOL_LAUNCH_WORKER_H_
#define QQC_HARNESS_TOOL_LAUNCH_WORKER_H_

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/base/descriptor.h"
#include "harness/protocol/messages.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::launch {

// It has its own process group, so Ctrl-C reaches it only through Stop(). It dies with the thread
// that started it, and with this object.
class Worker {
 public:
  static absl::StatusOr<std::unique_ptr<Worker>> Start(const std::filesystem::path& binary,
                                                       const protocol::Request& request);
  Worker(const Worker&) = delete;
  Worker& operator=(const Worker&) = delete;
  ~Worker();

  // Returns when one of them may have news, a signal has arrived, or the time is up.
  static void WaitForAny(const std::vector<Worker*>& workers, double seconds);

  // The replies that have arrived; it never blocks. It also drains the output and notices the end
  // of the process. A line that is no reply becomes an Error.
  std::vector<protocol::Reply> TakeReplies();

  void Stop();  // Asks it to finish, with SIGTERM.
  void Kill();

  pid_t pid() const { return pid_; }
  // The process has ended, and TakeReplies has returned all that it sent.
  bool finished() const { return termination_.has_value(); }
  // It finished without a Done or an Error.
  bool died() const { return finished() && !concluded_; }
  const std::optional<Termination>& termination() const { return termination_; }
  // The last few kilobytes that the code under test printed. Not escaped.
  const std::string& output_tail() const { return output_tail_; }
  uint64_t ResidentBytes() const;

 private:
  Worker(pid_t pid, base::Descriptor replies, base::Descriptor output);

  pid_t pid_;
  base::Descriptor replies_;
  base::Descriptor output_;
  std::string unfinished_line_;
  std::string output_tail_;
  bool concluded_ = false;
  std::optional<Termination> termination_;
};

struct RequestLimits {
  double seconds = 0;           // It is killed after this long; 0 for never.
  uint64_t resident_bytes = 0;  // Or when it holds this much memory; 0 for no limit.
};

struct RequestResult {
  enum class End : uint8_t { kDone, kDied, kTimedOut, kOutOfMemory };
  End end = End::kDone;
  // In order. Of several Progress replies only the last is kept.
  std::vector<protocol::Reply> replies;
  Termination termination;
  std::string output_tail;

  // The last reply of one type, or null.
  template <class T>
  const T* Last() const {
    for (auto it = replies.rbegin(); it != replies.rend(); ++it) {
      if (const T* reply = std::get_if<T>(&*it)) return reply;
    }
    return nullptr;
  }
  // How it ended short of Done, to follow the target's name: "was killed by signal 6 (Aborted)",
  // and then its last output, escaped.
  std::string DescribeEnd() const;
};

// Runs one request to its end, and shows each reply to `observe` as it arrives. An Error reply
// becomes the status.
absl::StatusOr<RequestResult> RunRequest(
    const std::filesystem::path& binary, const protocol::Request& request,
    const RequestLimits& limits = {},
    const std::function<void(const protocol::Reply&)>& observe = {});

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_WORKER_H_
