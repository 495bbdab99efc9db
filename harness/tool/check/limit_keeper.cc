#include "harness/tool/check/limit_keeper.h"

#include <fcntl.h>
#include <malloc.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <utility>

#include "absl/time/time.h"
#include "checkers/support/text.h"

namespace qqc::tool::check {
namespace {

using namespace std::chrono_literals;

constexpr Deadline::duration kShortestSleep = 2ms;
constexpr Deadline::duration kLongestSleep = 100ms;
// About the most that a process can touch during the shortest sleep.
constexpr size_t kBytesPerShortestSleep = size_t{16} << 20;

Deadline After(Deadline start, double seconds) {
  return start +
         std::chrono::duration_cast<Deadline::duration>(std::chrono::duration<double>(seconds));
}

}  // namespace

LimitKeeper::LimitKeeper(double seconds, size_t bytes,
                         std::function<void(const std::string&)> abandon)
    : hard_deadline_(After(start_, seconds)),
      soft_deadline_(After(start_, seconds - std::min(seconds / 20, 0.5))),
      limit_bytes_(bytes),
      abandon_(std::move(abandon)),
      statm_(open("/proc/self/statm", O_RDONLY | O_CLOEXEC)),
      on_terminal_(isatty(STDERR_FILENO) != 0),
      next_progress_(start_ + (on_terminal_ ? 1s : 2s)),
      thread_([this] { Watch(); }) {}

LimitKeeper::~LimitKeeper() {
  {
    const std::unique_lock paused = Pause();
    Retire();
  }
  wake_.notify_one();
  thread_.join();
  if (statm_ >= 0) close(statm_);
}

size_t LimitKeeper::ResidentBytes() const {
  char text[128] = {};
  if (pread(statm_, text, sizeof(text) - 1, 0) <= 0) return 0;
  char* resident = nullptr;
  std::strtoull(text, &resident, 10);
  return std::strtoull(resident, nullptr, 10) * static_cast<size_t>(getpagesize());
}

size_t LimitKeeper::SpareBytes() const {
  // What an earlier check has freed still counts until it is given back.
  if (ResidentBytes() > limit_bytes_ / 4) malloc_trim(0);
  const size_t usable = limit_bytes_ - limit_bytes_ / 8;
  return usable - std::min(usable, ResidentBytes());
}

std::optional<std::string> LimitKeeper::ReasonToStop() const {
  if (Deadline::clock::now() >= soft_deadline_) return OutOfTime();
  if (SpareBytes() == 0) return OutOfMemory();
  return std::nullopt;
}

void LimitKeeper::Begin(std::string activity, std::string_view unit) {
  const std::lock_guard lock(mutex_);
  activity_ = std::move(activity);
  unit_ = unit;
  Advance(0, 0);
}

void LimitKeeper::Advance(size_t done, size_t total) {
  done_.store(done, std::memory_order_relaxed);
  total_.store(total, std::memory_order_relaxed);
}

std::unique_lock<std::mutex> LimitKeeper::Pause() {
  std::unique_lock lock(mutex_);
  ClearProgress();
  return lock;
}

std::string LimitKeeper::Progress() const {
  const size_t done = done_.load(std::memory_order_relaxed);
  const size_t total = total_.load(std::memory_order_relaxed);
  if (done == 0 && total == 0) return activity_;
  return support::Concat(activity_, ", after ", done,
                         total > 0 ? support::Concat(" of ", total) : "", " ", unit_);
}

std::string LimitKeeper::OutOfTime() const {
  return support::Concat("The time limit of ",
                         absl::FormatDuration(absl::FromChrono(hard_deadline_ - start_)),
                         " was reached while ", Progress(), ".");
}

std::string LimitKeeper::OutOfMemory() const {
  return support::Concat("The memory limit of ", limit_bytes_ >> 20, " MiB was reached while ",
                         Progress(), ".");
}

void LimitKeeper::Watch() {
  const size_t most_bytes = limit_bytes_ - std::min(limit_bytes_ / 16, kBytesPerShortestSleep);
  std::unique_lock lock(mutex_);
  while (!retired_) {
    const Deadline now = Deadline::clock::now();
    const size_t bytes = ResidentBytes();
    if (now >= hard_deadline_ || bytes > most_bytes) {
      ClearProgress();
      abandon_(now >= hard_deadline_ ? OutOfTime() : OutOfMemory());
    }
    if (now >= next_progress_) ShowProgress(now);
    const auto safe_sleeps = static_cast<int64_t>((most_bytes - bytes) / kBytesPerShortestSleep);
    const auto sleep =
        kShortestSleep * std::clamp<int64_t>(safe_sleeps, 1, kLongestSleep / kShortestSleep);
    wake_.wait_until(lock, std::min(now + sleep, hard_deadline_));
  }
}

void LimitKeeper::ShowProgress(Deadline now) {
  const std::string line = support::Concat("qqc: ", (now - start_) / 1s, " s, ",
                                           ResidentBytes() >> 20, " MiB: ", Progress());
  next_progress_ = now + (on_terminal_ ? 250ms : 5s);
  if (!on_terminal_) {
    std::cerr << line + "\n";
    return;
  }
  // A line that wraps could not be erased.
  winsize window = {};
  const bool has_width = ioctl(STDERR_FILENO, TIOCGWINSZ, &window) == 0 && window.ws_col > 0;
  std::cerr << support::Concat("\r", line.substr(0, has_width ? window.ws_col - 1U : line.size()),
                               "\x1b[K");
  progress_is_shown_ = true;
}

void LimitKeeper::ClearProgress() {
  if (std::exchange(progress_is_shown_, false)) std::cerr << "\r\x1b[K";
}

}  // namespace qqc::tool::check
