// Locks, accumulators, transactions, drains and tests for emptiness, against brute force.
#include <algorithm>
#include <array>
#include <catch2/catch.hpp>
#include <map>
#include <random>

#include "checkers/check.h"
#include "checkers/internal/decision/drain_order.h"
#include "checkers/internal/parts.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/search.h"
#include "checkers/internal/sequential_object.h"
#include "checkers/measures.h"
#include "checkers/support/spec_kinds.h"
#include "checkers/testing/brute_force.h"
#include "checkers/testing/effort.h"
#include "checkers/testing/random_history.h"
#include "checkers/witness.h"

namespace qqc::internal {
namespace {

class ObjectCases {
 public:
  explicit ObjectCases(SpecKind kind) : spec{.kind = kind}, random_(static_cast<uint64_t>(kind)) {}

  void Draw(int operations, int threads, int most_pending) {
    spec = {.kind = spec.kind, .nil_read_matches_any = Below(4) == 0};
    if (support::HasReads(spec.kind) && Below(4) == 0) spec.initial = Value::Int(1);
    if (support::IsCollection(spec.kind) && Below(5) == 0) spec.capacity = Below(3);
    history = testing::RandomHistory(
        {}, {.operations = operations, .threads = threads, .most_pending = most_pending}, random_);
    distinct_ = Below(2) == 0;
    last_value_ = 0;

    // Each takes effect during its call, or somewhat later.
    std::multimap<int, Operation*> moments;
    const int noise = Below(2) == 0 ? 1 : 60;
    for (Operation& operation : history.operations) {
      const auto call = static_cast<int>(operation.call);
      const int end = operation.pending() ? 2 * operations : static_cast<int>(operation.ret);
      moments.emplace(10 * call + Below(10 * (end - call)) + Below(noise), &operation);
    }
    SequentialObject object(history, spec);
    std::array<Value, 2> map = {spec.initial, spec.initial};
    for (const auto& [moment, operation] : moments) {
      DrawCall(*operation, map);
      operation->result = object.Run(*operation).value_or(Value::Nil());
      Spoil(*operation);
    }
    if (support::IsCollection(spec.kind)) JoinRemovalsIntoDrains();
  }

  std::string Dump() const {
    std::string text = std::string(SpecName(spec.kind)) + ", capacity " +
                       (spec.capacity ? std::to_string(*spec.capacity) : "none") + ", initial " +
                       DescribeValue(history, spec.initial) + "\n";
    for (const Operation& operation : history.operations) {
      if (operation.method != Method::kDrain) continue;
      text += "drain " + DescribeValue(history, operation.argument) + "\n";
    }
    return text + testing::DumpHistory(history, spec.kind);
  }

  int Below(int bound) { return static_cast<int>(random_() % static_cast<uint64_t>(bound)); }

  Spec spec;
  History history;

 private:
  Value DrawValue() { return Value::Int(distinct_ ? ++last_value_ : 1 + Below(2)); }
  Method OneOf(std::vector<Method> methods) { return methods[random_() % methods.size()]; }

  void DrawCall(Operation& call, std::array<Value, 2>& map) {
    using enum Method;
    if (spec.kind == SpecKind::kLock) {
      call.method = OneOf({kAcquire, kRelease});
    } else if (spec.kind == SpecKind::kAccumulator) {
      call.method = OneOf({kAdd, kAdd, kRead, kRead, kIncrement, distinct_ ? kAdd : kDecrement});
      if (call.method == kAdd) call.argument = Value::Int(Below(3) - (distinct_ ? 0 : 1));
    } else if (spec.kind == SpecKind::kTransactions) {
      call.method = kTransact;
      call.argument = Value::Int(std::ssize(history.transactions));
      std::vector<Access>& accesses = history.transactions.emplace_back();
      for (int left = 1 + Below(3); left > 0; --left) {
        const int key = Below(2);
        const bool writes = Below(2) == 0;
        Value& held = map[static_cast<size_t>(key)];
        if (writes) held = DrawValue();
        accesses.push_back({writes, Value::Int(key), Below(25) == 0 ? Value::Int(1) : held});
      }
    } else {
      call.method = OneOf({kAdd, kAdd, kAdd, kRemove, kRemove, kRemove, kIsEmpty, kIsEmpty, kPeek});
      if (call.method == kAdd) call.argument = DrawValue();
    }
  }

  void Spoil(Operation& operation) {
    Value& result = operation.result;
    if (operation.pending()) {
      result = Value::Nil();
    } else if (Below(12) != 0) {
      return;
    } else if (spec.kind == SpecKind::kLock) {
      result = result.is_nil() ? Value::Bool(false) : Value::Nil();
    } else if (operation.method == Method::kIsEmpty) {
      result = Value::Bool(result.number() == 0);
    } else if (operation.method != Method::kAdd) {
      result = Below(2) == 0 ? Value::Nil() : Value::Int(Below(3));
    } else if (support::IsCollection(spec.kind)) {
      result = Value::Bool(false);
    }
  }

  // Steps are called in their order, and return in it.
  void JoinRemovalsIntoDrains() {
    std::array<EventIndex, 2> last_returns = {};
    for (Operation& operation : history.operations) {
      const auto drain = static_cast<size_t>(Below(4) == 0);
      if (operation.method != Method::kRemove || operation.ret < last_returns[drain]) continue;
      last_returns[drain] = operation.ret;
      operation.method = Method::kDrain;
      operation.argument = Value::Int(static_cast<int64_t>(drain));
      operation.argument2 = Value::Int(operation.call);
    }
  }

  std::mt19937_64 random_;
  bool distinct_ = false;
  int64_t last_value_ = 0;
};

#define QQC_EVERY_JEPSEN_OBJECT                                                                \
  GENERATE(SpecKind::kLock, SpecKind::kAccumulator, SpecKind::kTransactions, SpecKind::kQueue, \
           SpecKind::kStack, SpecKind::kPriorityQueue, SpecKind::kPool)

TEST_CASE("Locks, accumulators, transactions and drains are checked as brute force does") {
  using enum Condition;
  ObjectCases cases(QQC_EVERY_JEPSEN_OBJECT);
  const Condition condition = GENERATE(kLinearizable, kCausalQqc, kQqc, kQuiescent, kSequential);
  const Spec& spec = cases.spec;
  const History& history = cases.history;
  const int rounds = testing::Rounds(120);
  int holding = 0;
  for (int round = 0; round < rounds; ++round) {
    cases.Draw(3 + cases.Below(6), 2 + cases.Below(3), cases.Below(2) * 2);
    INFO(Info(condition).name << " " << cases.Dump());
    const bool holds = testing::BruteForceHolds(history, spec, condition);
    const CheckResult result = Check(history, spec, condition);
    INFO(result.reason);
    // Not every transaction that nobody called is tried.
    const bool may_be_undecided =
        spec.kind == SpecKind::kTransactions && (condition == kQqc || condition == kCausalQqc);
    if (may_be_undecided && result.verdict == Verdict::kUndecided) {
      REQUIRE(std::ranges::any_of(history.operations, &Operation::pending));
      continue;
    }
    REQUIRE(result.verdict == (holds ? Verdict::kYes : Verdict::kNo));
    REQUIRE(Check(history, spec, condition, {.explain = false}).verdict == result.verdict);
    if (condition != kCausalQqc && !may_be_undecided) {
      REQUIRE(Search(history, spec, condition).verdict == result.verdict);
    }
    if (holds) {
      ++holding;
      REQUIRE(ValidateWitness(history, spec, condition, result.witness).ToString() == "OK");
      if (condition == kCausalQqc) continue;
      REQUIRE(!FindPattern(history, spec, condition, Chronology(history.operations).by_return));
      continue;
    }
    REQUIRE(!result.culprits.empty());
    if (condition == kSequential || condition == kCausalQqc) continue;
    const EventIndex events = result.failing_prefix.value();
    REQUIRE(!testing::BruteForceHolds(PrefixOf(history, events), spec, condition));
    if (result.reason.ends_with("not decided.")) continue;
    REQUIRE(testing::BruteForceHolds(PrefixOf(history, events - 1), spec, condition));
  }
  CHECK(holding > rounds / 10);
  CHECK(holding < rounds);
}

TEST_CASE("What the order of a drain decides is what brute force does") {
  ObjectCases cases(GENERATE(SpecKind::kQueue, SpecKind::kStack));
  std::map<Verdict, int> verdicts;
  for (int round = 0; round < testing::Rounds(1000); ++round) {
    cases.Draw(4 + cases.Below(7), 2 + cases.Below(4), cases.Below(2) * 2);
    const std::optional<CheckResult> result = LinearizeByDrainOrder(cases.history, cases.spec, {});
    if (!result) continue;
    INFO(cases.Dump());
    ++verdicts[result->verdict];
    REQUIRE(testing::BruteForceHolds(cases.history, cases.spec, Condition::kLinearizable) ==
            (result->verdict == Verdict::kYes));
  }
  CHECK(verdicts[Verdict::kYes] > 50);
  CHECK(verdicts[Verdict::kNo] > 50);
}

TEST_CASE("Their sequential runs are weakly QC exactly when some lead-in makes them legal") {
  ObjectCases cases(QQC_EVERY_JEPSEN_OBJECT);
  for (int round = 0; round < testing::Rounds(40); ++round) {
    cases.Draw(/*operations=*/6, /*threads=*/1, /*most_pending=*/0);
    std::vector<Operation>& run = cases.history.operations;
    run.erase(run.begin(), run.begin() + 2 + cases.Below(3));
    for (EventIndex at = 0; at < run.size(); ++at) {
      run[at].call = 2 * at;
      run[at].ret = 2 * at + 1;
    }
    INFO(cases.Dump());
    const bool holds =
        testing::BruteForceHolds(cases.history, cases.spec, Condition::kWeakQuiescent);
    REQUIRE(Check(cases.history, cases.spec, Condition::kWeakQuiescent).verdict ==
            (holds ? Verdict::kYes : Verdict::kNo));
  }
}

TEST_CASE("The out-of-order measure takes drains and tests for emptiness into account") {
  ObjectCases cases(GENERATE(SpecKind::kQueue, SpecKind::kStack));
  for (int round = 0; round < testing::Rounds(100); ++round) {
    cases.Draw(/*operations=*/7, /*threads=*/3, /*most_pending=*/1);
    INFO(cases.Dump());
    uint32_t slack = 0;
    while (slack < 8 &&
           !testing::BruteForceHolds(cases.history, cases.spec, Condition::kLinearizable, slack)) {
      ++slack;
    }
    const OutOfOrder measure = MeasureOutOfOrder(cases.history, cases.spec).value();
    REQUIRE(measure.verdict == (slack < 8 ? Verdict::kYes : Verdict::kNo));
    if (slack < 8) REQUIRE(measure.at_least == slack);
  }
}

}  // namespace
}  // namespace qqc::internal
