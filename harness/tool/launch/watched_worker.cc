#include "harness/tool/launch/watched_worker.h"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/base/stable_hash.h"
#include "harness/base/stopwatch.h"

namespace qqc::tool::launch {
namespace {

constexpr double kInspectionSeconds = 0.05;
// A longer gap means that this process was suspended, and the worker may have been waiting for it.
constexpr double kLongestInspectionGap = 0.5;
// A worker that has been asked to stop gets less patience.
constexpr double kStallSecondsWhenStopping = 3;
// Past its own time it may be finishing a finding. Only the end of the campaign is urgent.
constexpr double kOverrunGraceSeconds = 120;
constexpr uint64_t kMegabytesThatShowGrowth = 16;
constexpr size_t kQuotedOutputBytes = 600;

struct ProcessStatus {
  char state = '?';
  double processor_seconds = 0;
  uint64_t resident_megabytes = 0;
};

// proc(5) gives the fields. They are counted here from the one after the program's name.
ProcessStatus ReadProcessStatus(pid_t pid) {
  constexpr size_t kUserTicks = 11;
  constexpr size_t kSystemTicks = 12;
  constexpr size_t kResidentPages = 21;
  const std::string text = base::ReadFile(absl::StrCat("/proc/", pid, "/stat")).value_or("");
  const std::vector<absl::string_view> fields =
      absl::StrSplit(absl::string_view(text).substr(text.rfind(')') + 1), ' ', absl::SkipEmpty());
  uint64_t user = 0;
  uint64_t system = 0;
  uint64_t pages = 0;
  if (fields.size() <= kResidentPages || !absl::SimpleAtoi(fields[kUserTicks], &user) ||
      !absl::SimpleAtoi(fields[kSystemTicks], &system) ||
      !absl::SimpleAtoi(fields[kResidentPages], &pages)) {
    return {};
  }
  return {fields[0][0],
          static_cast<double>(user + system) / static_cast<double>(sysconf(_SC_CLK_TCK)),
          (pages * static_cast<uint64_t>(getpagesize())) >> 20};
}

WorkerEnd::Way WayOfDeath(int signal) {
  if (signal == SIGKILL || signal == SIGXCPU) return WorkerEnd::Way::kKilled;
  const bool is_sent =
      signal == SIGTERM || signal == SIGINT || signal == SIGHUP || signal == SIGQUIT;
  return is_sent ? WorkerEnd::Way::kSignalled : WorkerEnd::Way::kCrashed;
}

}  // namespace

absl::StatusOr<MemoryFile> MemoryFile::Make(std::string_view contents) {
  base::Descriptor file(memfd_create("qqc", MFD_CLOEXEC));
  if (!file.is_open() ||
      write(file.number(), contents.data(), contents.size()) != std::ssize(contents)) {
    return base::FileError("make", "a file in memory", errno);
  }
  return MemoryFile(std::move(file));
}

std::string MemoryFile::path() const {
  return absl::StrCat("/proc/", getpid(), "/fd/", file_.number());
}

protocol::FailureKind WorkerEnd::Kind() const {
  using enum protocol::FailureKind;
  return way == Way::kHung ? kHang : way == Way::kOutOfMemory ? kOutOfMemory : kCrash;
}

void WorkerEnd::AskForRecovery(protocol::Request& request) const {
  request.job = protocol::Job::kRecover;
  request.flight_file = flight ? flight->path() : "";
  request.recovered_kind = protocol::NameOf(Kind());
  request.recovered_reason = reason;
  request.recovered_at_limit = at_limit();
}

absl::StatusOr<WatchedWorker> WatchedWorker::Start(const std::filesystem::path& binary,
                                                   protocol::Request request, double seconds,
                                                   const WorkerLimits& limits) {
  WatchedWorker watched;
  if (request.flight_file.empty()) {
    absl::StatusOr<MemoryFile> flight = MemoryFile::Make();
    if (!flight.ok()) return flight.status();
    request.flight_file = flight->path();
    watched.end_.flight = *std::move(flight);
  }
  absl::StatusOr<std::unique_ptr<Worker>> worker = Worker::Start(binary, request);
  if (!worker.ok()) return worker.status();
  watched.worker_ = *std::move(worker);
  watched.limits_ = limits;
  watched.stop_at_ = seconds;
  return watched;
}

std::vector<protocol::Reply> WatchedWorker::Poll() {
  std::vector<protocol::Reply> replies = worker_->TakeReplies();
  heard_ |= !replies.empty();
  if (finished() || end_.way != WorkerEnd::Way::kConcluded) return replies;
  const double now = age_.Seconds();
  if (now >= stop_at_) Stop(kOverrunGraceSeconds);
  if (now - inspected_at_ >= kInspectionSeconds) Inspect(now);
  if (now >= kill_at_) Kill(WorkerEnd::Way::kCutOff, "the process did not stop in time");
  return replies;
}

void WatchedWorker::Stop(double grace) {
  if (kill_at_ == base::kNever) worker_->Stop();
  kill_at_ = std::min(kill_at_, age_.Seconds() + grace);
}

void WatchedWorker::Inspect(double now) {
  const ProcessStatus status = ReadProcessStatus(worker_->pid());
  // One that keeps growing has not hung: it is on its way to the memory limit.
  if (status.resident_megabytes >= peak_megabytes_ + kMegabytesThatShowGrowth) {
    peak_megabytes_ = status.resident_megabytes;
    heard_ = true;
  }
  MeasureStall(std::min(now - std::exchange(inspected_at_, now), kLongestInspectionGap),
               status.state, status.processor_seconds);
  const double patience = kill_at_ == base::kNever
                              ? limits_.stall_seconds
                              : std::min(limits_.stall_seconds, kStallSecondsWhenStopping);
  if (status.resident_megabytes > limits_.memory_megabytes) {
    Kill(WorkerEnd::Way::kOutOfMemory,
         absl::StrCat("the process grew past its limit of ", limits_.memory_megabytes, " MB"));
  } else if (stalled_seconds_ >= patience) {
    Kill(WorkerEnd::Way::kHung, absl::StrCat("the process made no progress for ", patience, " s"));
  }
}

void WatchedWorker::MeasureStall(double interval, char state, double processor_seconds) {
  const double computing = processor_seconds - std::exchange(processor_seconds_, processor_seconds);
  bool moved = std::exchange(heard_, false);
  // A worker that is well speaks often, and its file is never read.
  if (!moved && end_.flight && stalled_seconds_ >= kLongestInspectionGap) {
    const uint64_t hash = base::ContentHash(base::ReadFile(end_.flight->path()).value_or(""));
    moved = hash != std::exchange(flight_hash_, hash);
  }
  stalled_seconds_ =
      moved ? 0 : stalled_seconds_ + (state == 'S' ? interval : std::max(computing, 0.0));
}

void WatchedWorker::Kill(WorkerEnd::Way way, std::string reason) {
  if (end_.way != WorkerEnd::Way::kConcluded) return;
  end_.way = way;
  end_.reason = std::move(reason);
  worker_->Kill();
}

WorkerEnd WatchedWorker::TakeEnd() {
  const Termination termination = worker_->termination().value_or(Termination{});
  if (!worker_->died() || (kill_at_ != base::kNever && termination.signal == SIGTERM)) return {};
  if (end_.way == WorkerEnd::Way::kConcluded) {
    end_.way = WayOfDeath(termination.signal);
    end_.reason = "the process " + termination.Describe();
  }
  absl::string_view output = absl::StripAsciiWhitespace(worker_->output_tail());
  if (output.size() > kQuotedOutputBytes) output.remove_prefix(output.size() - kQuotedOutputBytes);
  if (!output.empty()) absl::StrAppend(&end_.reason, ". Its last output:\n", output);
  return std::move(end_);
}

}  // namespace qqc::tool::launch
