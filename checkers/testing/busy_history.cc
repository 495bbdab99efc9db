#include "checkers/testing/busy_history.h"

#include <optional>
#include <random>
#include <utility>
#include <vector>

#include "checkers/internal/sequential_object.h"

namespace qqc::testing {
namespace {

class BusyThreads {
 public:
  explicit BusyThreads(const BusyWorkload& workload)
      : workload_(workload), random_(workload.seed), object_(history_, {.kind = workload.kind}) {}

  History Run() {
    std::vector<Thread> threads(workload_.threads);
    for (Thread& thread : threads) thread.process = ++processes_;
    for (uint32_t called = 0, open = 0; called < workload_.operations || open > 0;) {
      Thread& thread = threads[random_() % threads.size()];
      if (!thread.call) {
        if (called == workload_.operations) continue;
        if (called++ == workload_.operations / 10 * 9) Plant();
        thread.call = Call(Draw(), thread.process);
        ++open;
      } else if (Chance(workload_.crashes / 2)) {
        thread = {.process = ++processes_};
        --open;
      } else if (!thread.result) {
        thread.result = object_.Run(history_.operations[*thread.call]);
      } else {
        Return(*thread.call, *thread.result);
        thread = {.process = thread.process};
        --open;
      }
    }
    return std::move(history_);
  }

 private:
  struct Thread {
    int32_t process = 0;
    std::optional<OperationId> call = std::nullopt;
    std::optional<Value> result = std::nullopt;
  };

  bool Chance(double chance) { return static_cast<double>(random_() >> 11) * 0x1p-53 < chance; }

  Value DrawValue() {
    if (workload_.values > 0)
      return Value::Int(1 + static_cast<int64_t>(random_() % workload_.values));
    if (++drawn_ == workload_.repeat) return last_value_;
    const bool shuffled = workload_.kind == SpecKind::kPriorityQueue;
    const uint64_t priority = shuffled ? random_() % 1'000'000 : 0;
    return last_value_ = Value::Int(static_cast<int64_t>(priority << 32 | drawn_));
  }

  Operation Draw() {
    if (workload_.kind != SpecKind::kRegister) {
      if (Chance(workload_.peeks)) return {.method = Method::kPeek};
      if (Chance(0.5)) return {.method = Method::kRemove};
      return {.method = Method::kAdd, .argument = DrawValue()};
    }
    if (Chance(workload_.swaps)) {
      const Value expected = workload_.values > 0
                                 ? DrawValue()
                                 : object_.Run({.method = Method::kRead}).value_or(Value::Nil());
      return {.method = Method::kCompareAndSet, .argument = expected, .argument2 = DrawValue()};
    }
    if (Chance(0.5)) return {.method = Method::kRead};
    return {.method = Method::kWrite, .argument = DrawValue()};
  }

  OperationId Call(Operation operation, int32_t process) {
    operation.call = events_++;
    operation.process = process;
    history_.operations.push_back(operation);
    return static_cast<OperationId>(history_.operations.size() - 1);
  }

  void Return(OperationId id, Value result) {
    history_.operations[id].ret = events_++;
    history_.operations[id].result = result;
  }

  void Plant() {
    if (workload_.fault == PlantedFault::kNone) return;
    const bool reads = workload_.kind == SpecKind::kRegister;
    const auto put = [&](int64_t value) {
      const Method method = reads ? Method::kWrite : Method::kAdd;
      Return(Call({.method = method, .argument = Value::Int(value)}, 0), Value::Nil());
    };
    const auto get = [&](int64_t value) {
      Return(Call({.method = reads ? Method::kRead : Method::kRemove}, 0), Value::Int(value));
    };
    if (workload_.fault == PlantedFault::kGhost) return get(-1);
    put(-2);
    put(-1);
    const bool newest_first = reads || workload_.kind == SpecKind::kStack;
    get(newest_first ? -2 : -1);
    if (!reads) get(newest_first ? -1 : -2);
  }

  const BusyWorkload& workload_;
  std::mt19937_64 random_;
  History history_;
  internal::SequentialObject object_;
  EventIndex events_ = 0;
  int32_t processes_ = 0;
  uint32_t drawn_ = 0;
  Value last_value_;
};

}  // namespace

History BusyHistory(const BusyWorkload& workload) { return BusyThreads(workload).Run(); }

}  // namespace qqc::testing
