// Keeps a command's limits on time and memory, and shows its progress on standard error.
//
// The work is told to stop a little early, so that it can say how far it got. If it does not, as
// when it waits on a pipe, a thread that watches the clock and the resident size steps in.
#ifndef QQC_HARNESS_TOOL_CHECK_LIMIT_KEEPER_H_
#define QQC_HARNESS_TOOL_CHECK_LIMIT_KEEPER_H_

#include <atomic>
#include <chrono>
#include <condition_variable>
#include <cstddef>
#include <functional>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>
#include <thread>

namespace qqc::tool::check {

using Deadline = std::chrono::steady_clock::time_point;

class LimitKeeper {
 public:
  // `abandon` is called on another thread, with the reason, and must end the process.
  LimitKeeper(double seconds, size_t bytes, std::function<void(const std::string&)> abandon);
  ~LimitKeeper();

  // What the work should keep to by itself.
  Deadline deadline() const { return soft_deadline_; }
  size_t SpareBytes() const;
  std::optional<std::string> ReasonToStop() const;

  // Names the work at hand, such as "reading a.log", and what it counts.
  void Begin(std::string activity, std::string_view unit);
  // `total` is 0 if it is not known.
  void Advance(size_t done, size_t total);

  // While the lock is held nothing is abandoned, and the terminal is free for other output.
  std::unique_lock<std::mutex> Pause();
  // With that lock: the work is over, and only printing is left.
  void Retire() { retired_ = true; }

 private:
  void Watch();
  size_t ResidentBytes() const;
  std::string Progress() const;
  std::string OutOfTime() const;
  std::string OutOfMemory() const;
  void ShowProgress(Deadline now);
  void ClearProgress();

  const Deadline start_ = Deadline::clock::now();
  const Deadline hard_deadline_;
  const Deadline soft_deadline_;
  const size_t limit_bytes_;
  const std::function<void(const std::string&)> abandon_;
  const int statm_;
  const bool on_terminal_;

  std::mutex mutex_;
  std::condition_variable wake_;
  bool retired_ = false;
  bool progress_is_shown_ = false;
  Deadline next_progress_;
  std::string activity_ = "starting";
  std::string_view unit_;
  std::atomic<size_t> done_ = 0;
  std::atomic<size_t> total_ = 0;
  std::thread thread_;
};

}  // namespace qqc::tool::check

#endif  // QQC_HARNESS_TOOL_CHECK_LIMIT_KEEPER_H_
