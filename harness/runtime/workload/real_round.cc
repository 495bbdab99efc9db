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

#include <algorithm>
#include <atomic>
#include <chrono>
#include <csignal>
#include <cstring>
#include <deque>
#include <mutex>
#include <semaphore>
#include <thread>

#include "absl/cleanup/cleanup.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "checkers/recorder.h"
#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/memory/memory.h"
#include "harness/runtime/threads/watchdog.h"
#include "harness/runtime/workload/executor.h"

namespace qqc::internal {
namespace {

// Ticks are counted, not timed, so that a machine that is stopped or starved shows no false hang.
constexpr std::chrono::milliseconds kRealTick(5);
constexpr int kRealHangSeconds = 5;
constexpr auto kTicksOfRealHang = std::chrono::seconds(kRealHangSeconds) / kRealTick;

// The operations follow it in memory.
struct Board {
  std::atomic<uint64_t> heartbeat = 0;
  std::atomic<bool> has_history = false;
  bool is_stalled = false;  // The history was taken while every thread was in a call.
  bool has_ended = false;
  const TargetInvariant* broken = nullptr;
  size_t operation_count = 0;

  Operation* operations() { return reinterpret_cast<Operation*>(this + 1); }
};

// The names of a history's methods and keys, which the two processes must number alike.
History EmptyHistory(const Target& target, const RealPlan& plan) {
  History history;
  for (const TargetMethod& method : target.methods) {
    if (target.spec.kind == SpecKind::kCustom) history.custom_methods.push_back(method.name);
  }
  Operation unused;
  for (const std::vector<Call>& calls : plan.threads) {
    for (const Call& call : calls) {
      DescribeCall(target, target.methods[call.method], call.arguments, history, unused);
    }
  }
  return history;
}

class RoundInChild {
 public:
  RoundInChild(const Target& target, const RealPlan& plan, History names, Board& board)
      : target_(target), plan_(plan), names_(std::move(names)), board_(board) {}

  [[noreturn]] void Run() noexcept {
    real_yield_odds = plan_.yield_odds;
    if (target_.is_test()) {
      target_.test_body();
    } else {
      RunPlan();
    }
    EndRound();
  }

 private:
  struct alignas(128) RealLane {
    explicit RealLane(Recorder::Log& own_log) : log(own_log) {}
    Recorder::Log& log;
    std::mutex mutex;  // For all of these. Only the main thread ever contends for it.
    uint64_t returns = 0;
    bool in_call = false;
    bool is_done = false;
  };

  [[noreturn]] void EndRound() {
    board_.has_ended = true;
    _exit(0);
  }

  void RunPlan() {
    for (const Value key : names_.objects) recorder_.Object(key);
    object_ = target_.structure.create();
    CheckInvariants();
    RealLane main(recorder_.NewThread());
    std::deque<RealLane> lanes;
    std::vector<std::thread> threads;
    for (const std::vector<Call>& calls : plan_.threads) {
      RealLane& lane = lanes.emplace_back(recorder_.NewThread(calls.size()));
      threads.emplace_back([this, &lane, &calls] { RunThread(lane, calls); });
    }
    Watch(lanes);
    for (std::thread& thread : threads) thread.join();
    CheckInvariants();
    Drain(main);
    PostHistory();
    target_.structure.destroy(object_);
  }

  void* MakeThreadState() const {
    const auto create = target_.structure.create_thread_state;
    return create == nullptr ? nullptr : create(object_);
  }

  void RunThread(RealLane& lane, const std::vector<Call>& calls) {
    void* const state = MakeThreadState();
    for (++started_; started_ < plan_.threads.size();) std::this_thread::yield();
    for (const Call& call : calls) Invoke(lane, call, state);
    if (state != nullptr) target_.structure.destroy_thread_state(state);
    const std::lock_guard lock(lane.mutex);
    lane.is_done = true;
    if (++done_ == plan_.threads.size()) all_done_.release();
  }

  Value Invoke(RealLane& lane, const Call& call, void* state) {
    const TargetMethod& method = target_.methods[call.method];
    Operation operation;
    DescribeCall(target_, method, call.arguments, names_, operation);
    std::unique_lock lock(lane.mutex);
    lane.log.Call(operation.method, operation.argument, operation.argument2, operation.object);
    lane.in_call = true;
    lock.unlock();
    const Returned returned = method.invoke(object_, state, call.arguments[0], call.arguments[1]);
    const Value result = ToResult(target_, operation.method, returned);
    lock.lock();
    if (board_.is_stalled) EndRound();  // It was only slow.
    lane.log.Return(result);
    lane.in_call = false;
    ++lane.returns;
    return result;
  }

  // Returns when the threads are done. If they stall, it posts what they have done so far.
  void Watch(std::deque<RealLane>& lanes) {
    const bool expects_waits =
        target_.blocking || target_.may_wait_forever || target_.spec.capacity;
    const int64_t patience = expects_waits ? 1 : kTicksOfRealHang / 2;
    int64_t still_ticks = 0;
    while (!all_done_.try_acquire_for(kRealTick)) {
      std::vector<std::unique_lock<std::mutex>> locks;
      uint64_t returns = 0;
      bool all_wait = done_ < lanes.size();
      for (RealLane& lane : lanes) {
        locks.emplace_back(lane.mutex);
        returns += lane.returns;
        all_wait = all_wait && (lane.in_call || lane.is_done);
      }
      still_ticks = board_.heartbeat.exchange(returns) == returns ? still_ticks + 1 : 0;
      if (!all_wait || done_ == lanes.size() || still_ticks < patience) continue;
      board_.is_stalled = true;
      PostHistory();
      locks.clear();
      while (true) pause();
    }
  }

  // Shows what the threads have lost or left in the wrong order.
  void Drain(RealLane& main) {
    if (!target_.is_collection() || target_.blocking || target_.may_wait_forever ||
        !target_.roles.empty()) {
      return;
    }
    const auto remove = std::ranges::find(target_.methods, Method::kRemove, &TargetMethod::method);
    const Call call = {kDrainLane, static_cast<uint8_t>(remove - target_.methods.begin())};
    void* const state = MakeThreadState();
    for (size_t left = CallCount(plan_); left > 0 && !Invoke(main, call, state).is_nil(); --left) {
      ++board_.heartbeat;
    }
    if (state != nullptr) target_.structure.destroy_thread_state(state);
  }

  void CheckInvariants() {
    for (const TargetInvariant& invariant : target_.invariants) {
      if (invariant.definition.holds(invariant.definition.predicate, object_)) continue;
      board_.broken = &invariant;
      PostHistory();
      EndRound();
    }
  }

  void PostHistory() {
    const std::vector<Operation> operations = recorder_.Finish().operations;
    std::ranges::copy(operations, board_.operations());
    board_.operation_count = operations.size();
    board_.has_history = true;
  }

  const Target& target_;
  const RealPlan& plan_;
  History names_;
  Board& board_;
  Recorder recorder_;
  void* object_ = nullptr;
  std::atomic<size_t> started_ = 0;
  std::atomic<size_t> done_ = 0;
  std::binary_semaphore all_done_{0};
};

void RequireSuccess(bool succeeded) {
  if (!succeeded) throw UnusableError(absl::StrCat("cannot start a process: ", strerror(errno)));
}

// The C and C++ libraries say on standard error why they abort.
void DescribeDeath(int status, int error_file, RealRound& round) {
  constexpr off_t kTailBytes = 1000;
  std::string tail(kTailBytes, '\0');
  const off_t begin = std::max<off_t>(lseek(error_file, 0, SEEK_END) - kTailBytes, 0);
  tail.resize(static_cast<size_t>(
      std::max<ssize_t>(pread(error_file, tail.data(), tail.size(), begin), 0)));
  absl::StripTrailingAsciiWhitespace(&tail);
  const bool aborted = WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT;
  round.ending = aborted && tail.ends_with("' failed.")                        ? Ending::kAssertion
                 : aborted && tail.find("after throwing") != std::string::npos ? Ending::kException
                                                                               : Ending::kCrash;
  round.reason = WIFSIGNALED(status)
                     ? absl::StrCat("It was killed by SIG",
                                    absl::NullSafeStringView(sigabbrev_np(WTERMSIG(status))), ".")
                     : absl::StrCat("It called exit(", WEXITSTATUS(status), ").");
  if (!tail.empty()) absl::StrAppend(&round.reason, " Its last output:\n", tail);
}

}  // namespace

size_t CallCount(const RealPlan& plan) {
  size_t count = 0;
  for (const std::vector<Call>& calls : plan.threads) count += calls.size();
  return count;
}

RealRound RunOnRealThreads(const Target& target, const RealPlan& plan,
                           const std::function<bool(const History&)>& may_wait) {
  RealRound round = {.reason = {}, .history = EmptyHistory(target, plan)};
  const size_t bytes = sizeof(Board) + 2 * CallCount(plan) * sizeof(Operation);  // With the drain.
  void* const pages =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  RequireSuccess(pages != MAP_FAILED);
  Board& board = *new (pages) Board;
  const int error_file = memfd_create("stderr", MFD_CLOEXEC);
  std::array<int, 2> lifeline = {-1, -1};  // Its closing tells at once that the child has ended.
  RequireSuccess(error_file >= 0 && pipe2(lifeline.data(), O_CLOEXEC) == 0);
  memory.globals().Restore();  // A user's specification may have run here.
  const pid_t child = fork();
  RequireSuccess(child >= 0);
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    const rlimit no_core = {0, 0};
    setrlimit(RLIMIT_CORE, &no_core);
    close(protocol::kReplyDescriptor);
    dup2(error_file, STDERR_FILENO);
    RoundInChild(target, plan, round.history, board).Run();
  }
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
      if (board.is_stalled) round.ending = Ending::kWaiting;
      if (board.is_stalled && !is_reaped && may_wait(round.history)) return round;
    }
    if (is_reaped) break;
    // A round that is stuck when the time is up is waited for, lest it go unreported.
    if (std::exchange(heartbeat, board.heartbeat) != heartbeat) {
      if (StopRequested()) return {.ending = Ending::kAbandoned, .reason = {}, .history = {}};
      still_ticks = 0;
    } else if (still_ticks > kTicksOfRealHang) {
      round.ending = Ending::kHang;
      round.reason =
          absl::StrCat(target.is_test() ? "The test did not end in " : "No call returned for ",
                       kRealHangSeconds, " s. It may be stuck, or only slow.");
      return round;
    }
  }
  if (!board.has_ended) {
    DescribeDeath(status, error_file, round);
  } else if (board.broken != nullptr) {
    round.ending = Ending::kInvariant;
    round.reason = absl::StrCat("The invariant \"", board.broken->name,
                                "\" does not hold when no call is open.");
  }
  return round;
}

}  // namespace qqc::internal
