#include "checkers/recorder.h"

#include <catch2/catch.hpp>
#include <deque>
#include <thread>

#include "checkers/check.h"

namespace qqc {
namespace {

// Four threads add to and remove from a locked deque. It is a queue if `removes_oldest`.
History RecordLockedDeque(bool removes_oldest) {
  constexpr int kRounds = 100;
  Recorder recorder;
  std::mutex mutex;
  std::deque<int> values;
  const auto work = [&](int thread) {
    Recorder::Log& log = recorder.NewThread();
    for (int round = 0; round < kRounds; ++round) {
      for (const int value : {0, 1}) {
        const int added = 2 * (thread * kRounds + round) + value;
        log.Call(Method::kAdd, Value::Int(added));
        (std::lock_guard(mutex), values.push_back(added));
        log.Return();
      }
      for (int removal = 0; removal < 2; ++removal) {
        log.Call(Method::kRemove);
        std::unique_lock lock(mutex);
        const int removed = removes_oldest ? values.front() : values.back();
        removes_oldest ? values.pop_front() : values.pop_back();
        lock.unlock();
        log.Return(Value::Int(removed));
      }
    }
  };
  work(0);  // Alone, so that a stack is sure to show.
  {
    std::vector<std::jthread> threads;
    for (int thread = 1; thread <= 4; ++thread) threads.emplace_back(work, thread);
  }
  return recorder.Finish();
}

TEST_CASE("a recorded queue is linearizable, and a stack in its place is not") {
  const auto verdict = [](const History& history) {
    CHECK(history.operations.size() == 2000);
    return Check(history, {.kind = SpecKind::kQueue}, Condition::kLinearizable).verdict;
  };
  CHECK(verdict(RecordLockedDeque(/*removes_oldest=*/true)) == Verdict::kYes);
  CHECK(verdict(RecordLockedDeque(/*removes_oldest=*/false)) == Verdict::kNo);
}

TEST_CASE("the recorder keeps order, pending calls, strings and objects, and starts afresh") {
  Recorder recorder;
  Recorder::Log& first = recorder.NewThread();
  Recorder::Log& second = recorder.NewThread();
  const Value text = recorder.String("text");
  second.Call(Method::kWrite, text, {}, recorder.Object(Value::Int(9)));
  first.Call(Method::kRead, {}, {}, recorder.Object(recorder.String("key")));
  first.Return(recorder.String("text"));

  const History expected = {
      .operations = {{.method = Method::kWrite, .argument = text, .call = 0, .process = 1},
                     {.method = Method::kRead, .result = text, .call = 1, .ret = 2, .object = 1}},
      .strings = {"text", "key"},
      .objects = {Value::Int(9), Value::String(1)},
      .custom_methods = {}};
  CHECK(recorder.Finish() == expected);
  CHECK(recorder.Finish() == History());
}

}  // namespace
}  // namespace qqc
