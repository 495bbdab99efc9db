// The child runs the plan and leaves its history on a board in shared memory. The parent watches
// the board's heartbeat, and learns of a crash from the child's status and standard error.
#include "harness/runtime/workload/real_round.h"

#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstring>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "harness/protocol/messages.h"
#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::workload {
namespace {

History NamesOf(const Target& target, const RealPlan& plan) {
  History history = EmptyHistory(target);
  Operation unused;
  for (const std::vector<Call>& calls : plan.threads) {
    for (const Call& call : calls)
      DescribeCall(target, target.methods[call.method], call.arguments, history, unused);
  }
  return history;
}

[[noreturn]] void RunInChild(const Workload& workload, const RealPlan& plan, Board& board,
                             int error_file) noexcept {
  prctl(PR_SET_PDEATHSIG, SIGKILL);
  const rlimit no_core = {0, 0};
  setrlimit(RLIMIT_CORE, &no_core);
  close(protocol::kReplyDescriptor);
  dup2(error_file, STDERR_FILENO);
  hooks::real_yield_odds = plan.yield_odds;
  workload.RunNatively(plan, board);
  board.EndRound();
}

void RequireSuccess(bool succeeded) {
  if (!succeeded) throw UnusableError(absl::StrCat("cannot start a process: ", strerror(errno)));
}

// The C and C++ libraries say on standard error why they abort.
Failure DescribeDeath(int status, int error_file) {
  constexpr off_t kTailBytes = 1000;
  std::string tail(kTailBytes, '\0');
  const off_t begin = std::max<off_t>(lseek(error_file, 0, SEEK_END) - kTailBytes, 0);
  tail.resize(static_cast<size_t>(
      std::max<ssize_t>(pread(error_file, tail.data(), tail.size(), begin), 0)));
  absl::StripTrailingAsciiWhitespace(&tail);
  const bool aborted = WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
  Failure death;
  death.kind = aborted && tail.ends_with("' failed.") ? FailureKind::kAssertion
               : aborted && tail.find("after throwing") != std::string::npos
                   ? FailureKind::kException
                   : FailureKind::kCrash;
  death.message = WIFSIGNALED(status)
                      ? absl::StrCat("It was killed by SIG",
                                     absl::NullSafeStringView(sigabbrev_np(WTERMSIG(status))), ".")
                      : absl::StrCat("It called exit(", WEXITSTATUS(status), ").");
  if (!tail.empty()) absl::StrAppend(&death.message, " Its last output:\n", tail);
  return death;
}

}  // namespace

void Board::EndRound() {
  has_ended = true;
  _exit(0);
}

Execution RunOnRealThreads(const Workload& workload, const RealPlan& plan,
                           const std::function<bool(const Execution&)>& may_wait) {
  Execution round;
  round.history = NamesOf(workload.target(), plan);
  const auto fail = [&](Failure failure) {
    round.ending = Ending::kFailed;
    round.failure = std::move(failure);
    return round;
  };
  const size_t bytes =
      sizeof(Board) + 2 * plan.call_count() * sizeof(Operation);  // With the drain.
  void* const pages =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  RequireSuccess(pages != MAP_FAILED);
  Board& board = *new (pages) Board{round.history};
  const int error_file = memfd_create("stderr", MFD_CLOEXEC);
  std::array<int, 2> lifeline = {-1, -1};  // Its closing tells at once that the child has ended.
  RequireSuccess(error_file >= 0 && pipe2(lifeline.data(), O_CLOEXEC) == 0);
  memory::memory.globals().Restore();  // A user's specification may have run here.
  const pid_t child = fork();
  RequireSuccess(child >= 0);
  if (child == 0) RunInChild(workload, plan, board, error_file);
  close(lifeline[1]);
  int status = 0;
  bool is_reaped = false;
  const absl::Cleanup clean_up = [&] {
    if (!is_reaped) kill(child, SIGKILL);
    if (!is_reaped) waitpid(child, nullptr, 0);
    close(lifeline[0]);
    close(error_file);
    munmap(pages, bytes);
  };

  bool took_history = false;
  uint64_t heartbeat = 0;
  for (int64_t still_ticks = 0; !is_reaped; ++still_ticks) {
    pollfd end = {lifeline[0], POLLIN, 0};
    const bool has_closed = poll(&end, 1, static_cast<int>(kRealTick.count())) > 0;
    is_reaped = waitpid(child, &status, has_closed ? 0 : WNOHANG) == child;
    if (board.has_history && !std::exchange(took_history, true)) {
      round.history.operations.assign(board.operations(),
                                      board.operations() + board.operation_count);
      round.open_calls = static_cast<uint32_t>(
          std::ranges::count_if(round.history.operations, &Operation::pending));
      if (board.is_stalled) round.ending = Ending::kWaiting;
      if (board.is_stalled && !is_reaped && may_wait(round)) return round;
    }
    if (is_reaped) break;
    // A round that is stuck when the time is up is waited for, lest it go unreported.
    if (std::exchange(heartbeat, board.heartbeat) != heartbeat) {
      if (StopRequested()) {
        round.ending = Ending::kAbandoned;
        return round;
      }
      still_ticks = 0;
    } else if (still_ticks > kTicksOfRealHang) {
      return fail(
          {FailureKind::kHang,
           absl::StrCat(plan.threads.empty() ? "The test did not end in " : "No call returned for ",
                        kRealHangSeconds, " s. It may be stuck, or only slow.")});
    }
  }
  if (!board.has_ended) return fail(DescribeDeath(status, error_file));
  if (board.broken == nullptr) return round;
  return fail({FailureKind::kInvariant, absl::StrCat("The invariant \"", board.broken->name,
                                                     "\" does not hold when no call is open.")});
}

}  // namespace qqc::runtime::workload
