// A structure's calls on real threads, with their history left on the board.
#include <unistd.h>

#include <deque>
#include <mutex>
#include <semaphore>
#include <thread>

#include "checkers/recorder.h"
#include "harness/runtime/workload/real_round.h"
#include "harness/runtime/workload/scenario.h"

namespace qqc::runtime::workload {
namespace {

class RealStructure {
 public:
  RealStructure(const Target& target, const RealPlan& plan, Board& board)
      : target_(target), plan_(plan), names_(board.names), board_(board) {}

  void Run() {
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

 private:
  struct alignas(128) RealLane {
    explicit RealLane(Recorder::Log& own_log) : log(own_log) {}
    Recorder::Log& log;
    std::mutex mutex;  // For all of these. Only the main thread ever contends for it.
    uint64_t returns = 0;
    bool in_call = false;
    bool is_done = false;
  };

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
    const internal::Returned returned =
        method.invoke(object_, state, call.arguments[0], call.arguments[1]);
    const Value result = ToResult(target_, operation.method, returned);
    lock.lock();
    if (board_.is_stalled) board_.EndRound();  // It was only slow.
    lane.log.Return(result);
    lane.in_call = false;
    ++lane.returns;
    return result;
  }

  // Returns when the threads are done. If they stall, it posts what they have done so far.
  void Watch(std::deque<RealLane>& lanes) {
    const int64_t patience = target_.may_wait() ? 1 : kTicksOfRealHang / 2;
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
    const Call call = {kDrainLane, *target_.FindMethod(Method::kRemove, &TargetMethod::method)};
    void* const state = MakeThreadState();
    for (size_t left = plan_.call_count(); left > 0 && !Invoke(main, call, state).is_nil();
         --left) {
      ++board_.heartbeat;
    }
    if (state != nullptr) target_.structure.destroy_thread_state(state);
  }

  void CheckInvariants() {
    board_.broken = FindBrokenInvariant(target_, object_);
    if (board_.broken == nullptr) return;
    PostHistory();
    board_.EndRound();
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

}  // namespace

void RunStructureNatively(const Target& target, const RealPlan& plan, Board& board) {
  RealStructure(target, plan, board).Run();
}

}  // namespace qqc::runtime::workload
