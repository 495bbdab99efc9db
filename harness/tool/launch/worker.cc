#include "harness/tool/launch/worker.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <cmath>
#include <csignal>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"

namespace qqc::tool::launch {
namespace {

constexpr size_t kOutputTailBytes = 4096;

// Appends what has arrived, but no more than a pipe can hold, so that a process that never stops
// printing cannot keep us here. Closes `pipe` at its end.
void DrainPipe(base::Descriptor& pipe, std::string& text) {
  constexpr int kMostReads = 16;
  std::array<char, 1 << 16> buffer;
  for (int reads = 0; pipe.is_open() && reads < kMostReads; ++reads) {
    const ssize_t count = read(pipe.number(), buffer.data(), buffer.size());
    if (count > 0) {
      text.append(buffer.data(), static_cast<size_t>(count));
    } else if (count < 0 && errno == EAGAIN) {
      return;
    } else if (count == 0 || errno != EINTR) {
      pipe.Close();
    }
  }
}

protocol::Reply ReplyOrError(std::string_view line) {
  absl::StatusOr<protocol::Reply> reply = protocol::DecodeReply(line);
  if (reply.ok()) return *std::move(reply);
  return protocol::Error{
      absl::StrCat("the target sent something unreadable: ", reply.status().message())};
}

}  // namespace

absl::StatusOr<std::unique_ptr<Worker>> Worker::Start(const std::filesystem::path& binary,
                                                      const protocol::Request& request) {
  absl::StatusOr<Pipe> replies = OpenPipe();
  if (!replies.ok()) return replies.status();
  absl::StatusOr<Pipe> output = OpenPipe();
  if (!output.ok()) return output.status();
  const Program program{{std::filesystem::absolute(binary),
                         std::string(protocol::kRequestFlag) + protocol::EncodeRequest(request)}};
  const absl::StatusOr<pid_t> pid =
      Spawn(program, output->write_end.number(), replies->write_end.number());
  if (!pid.ok()) return pid.status();
  return std::unique_ptr<Worker>(
      new Worker(*pid, std::move(replies->read_end), std::move(output->read_end)));
}

Worker::Worker(pid_t pid, base::Descriptor replies, base::Descriptor output)
    : pid_(pid), replies_(std::move(replies)), output_(std::move(output)) {
  fcntl(replies_.number(), F_SETFL, O_NONBLOCK);
  fcntl(output_.number(), F_SETFL, O_NONBLOCK);
}

Worker::~Worker() {
  if (finished()) return;
  Kill();
  while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
  }
}

void Worker::WaitForAny(const std::vector<Worker*>& workers, double seconds) {
  // No descriptor tells when a process can be reaped, so that is looked at now and then.
  constexpr double kWhileExiting = 0.001;
  constexpr double kWhileRunning = 1;
  seconds = std::clamp(seconds, 0.0, kWhileRunning);
  std::vector<pollfd> pipes;
  for (const Worker* worker : workers) {
    if (worker->finished()) continue;
    if (!worker->replies_.is_open()) seconds = std::min(seconds, kWhileExiting);
    pipes.push_back({worker->replies_.number(), POLLIN, 0});
    pipes.push_back({worker->output_.number(), POLLIN, 0});
  }
  poll(pipes.data(), pipes.size(), static_cast<int>(std::ceil(seconds * 1000)));
}

std::vector<protocol::Reply> Worker::TakeReplies() {
  if (finished()) return {};
  // Reap first: whatever a dead process wrote is in the pipes by now.
  int status = 0;
  if (waitpid(pid_, &status, WNOHANG) == pid_) termination_ = Termination::FromWaitStatus(status);
  DrainPipe(output_, output_tail_);
  if (output_tail_.size() > kOutputTailBytes) {
    output_tail_.erase(0, output_tail_.size() - kOutputTailBytes);
  }

  const size_t searched = unfinished_line_.size();
  DrainPipe(replies_, unfinished_line_);
  std::vector<protocol::Reply> replies;
  size_t start = 0;
  for (size_t end = unfinished_line_.find('\n', searched); end != std::string::npos;
       start = end + 1, end = unfinished_line_.find('\n', start)) {
    const protocol::Reply& reply = replies.emplace_back(
        ReplyOrError(std::string_view(unfinished_line_).substr(start, end - start)));
    concluded_ |= std::holds_alternative<protocol::Done>(reply) ||
                  std::holds_alternative<protocol::Error>(reply);
  }
  unfinished_line_.erase(0, start);
  return replies;
}

void Worker::Stop() {
  if (!finished()) kill(pid_, SIGTERM);
}

void Worker::Kill() {
  if (!finished()) kill(pid_, SIGKILL);
}

uint64_t Worker::ResidentBytes() const {
  if (finished()) return 0;
  const std::string statm = base::ReadFile(absl::StrCat("/proc/", pid_, "/statm")).value_or("");
  const std::vector<absl::string_view> fields = absl::StrSplit(statm, ' ');
  uint64_t pages = 0;
  if (fields.size() < 2 || !absl::SimpleAtoi(fields[1], &pages)) return 0;
  return pages * static_cast<uint64_t>(getpagesize());
}

std::string RequestResult::DescribeEnd() const {
  std::string text = end == End::kTimedOut      ? "did not finish in time"
                     : end == End::kOutOfMemory ? "used too much memory"
                                                : termination.Describe();
  const std::string output(absl::StripAsciiWhitespace(output_tail));
  if (!output.empty()) absl::StrAppend(&text, ". Its last output:\n", protocol::Printable(output));
  return text;
}

absl::StatusOr<RequestResult> RunRequest(
    const std::filesystem::path& binary, const protocol::Request& request,
    const RequestLimits& limits, const std::function<void(const protocol::Reply&)>& observe) {
  using End = RequestResult::End;
  constexpr double kWatchSeconds = 0.05;
  const auto start = std::chrono::steady_clock::now();
  const absl::StatusOr<std::unique_ptr<Worker>> started = Worker::Start(binary, request);
  if (!started.ok()) return started.status();
  Worker& worker = **started;

  RequestResult result;
  End death = End::kDied;
  while (!worker.finished()) {
    Worker::WaitForAny({&worker}, kWatchSeconds);
    for (protocol::Reply& reply : worker.TakeReplies()) {
      if (const auto* error = std::get_if<protocol::Error>(&reply)) {
        return absl::FailedPreconditionError(protocol::Printable(error->message));
      }
      if (observe) observe(reply);
      if (std::holds_alternative<protocol::Progress>(reply)) {
        std::erase_if(result.replies, [](const protocol::Reply& old) {
          return std::holds_alternative<protocol::Progress>(old);
        });
      }
      result.replies.push_back(std::move(reply));
    }
    if (worker.finished() || death != End::kDied) continue;
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    if (limits.seconds > 0 && elapsed.count() > limits.seconds) death = End::kTimedOut;
    if (limits.resident_bytes > 0 && worker.ResidentBytes() > limits.resident_bytes) {
      death = End::kOutOfMemory;
    }
    if (death != End::kDied) worker.Kill();
  }
  result.end = worker.died() ? death : End::kDone;
  result.termination = worker.termination().value_or(Termination{});
  result.output_tail = worker.output_tail();
  return result;
}

}  // namespace qqc::tool::launch
