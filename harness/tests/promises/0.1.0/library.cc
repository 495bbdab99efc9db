// Uses every public name of qqc::checkers, qqc::formats and qqc::structures.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <span>
#include <sstream>
#include <string>
#include <string_view>
#include <thread>
#include <type_traits>
#include <utility>
#include <vector>

#include "absl/hash/hash.h"
#include "checkers/bracket.h"
#include "checkers/catch2_matchers.h"
#include "checkers/check.h"
#include "checkers/condition.h"
#include "checkers/formats/history_file.h"
#include "checkers/history.h"
#include "checkers/history_builder.h"
#include "checkers/measures.h"
#include "checkers/overtaking.h"
#include "checkers/recorder.h"
#include "checkers/spec.h"
#include "checkers/value.h"
#include "checkers/witness.h"
#include "structures/counting_network.h"
#include "structures/inc_dec_counter.h"
#include "structures/instrumented_stack.h"
#include "structures/michael_scott_queue.h"
#include "structures/n_counter.h"
#include "structures/n_stack.h"
#include "structures/no_probe.h"
#include "structures/ordered_stack.h"
#include "structures/prism_tree_stack.h"
#include "structures/speculative_proxy.h"
#include "structures/tree_counter.h"
#include "structures/tree_stack.h"
#include "structures/treiber_stack.h"

namespace {

using qqc::Condition;
using qqc::History;
using qqc::HistoryBuilder;
using qqc::HistoryFormat;
using qqc::Method;
using qqc::SpecKind;
using qqc::Value;
using qqc::Verdict;

constexpr qqc::Spec kCounter = {.kind = SpecKind::kCounter};
constexpr qqc::Spec kQueue = {.kind = SpecKind::kQueue};
constexpr Condition kLin = Condition::kLinearizable;

History Parse(std::string_view text, SpecKind kind) {
  const absl::StatusOr<History> history = qqc::ParseBracketNotation(text, kind);
  REQUIRE(history.ok());
  return *history;
}

TEST_CASE("values") {
  STATIC_REQUIRE(Value() == Value::Nil());
  CHECK(Value::Nil().is_nil());
  CHECK(Value::Nil().kind() == Value::Kind::kNil);
  CHECK(Value::Bool(true).kind() == Value::Kind::kBool);
  CHECK(Value::Int(1).kind() == Value::Kind::kInt);
  CHECK(Value::String(1).kind() == Value::Kind::kString);
  CHECK(Value::Int(INT64_MIN).number() == INT64_MIN);
  CHECK(Value::Bool(true).number() == 1);
  CHECK(Value::Int(1) != Value::Bool(true));
  CHECK(Value::Int(-1) < Value::Int(1));
  CHECK(absl::Hash<Value>()(Value::Int(1)) != absl::Hash<Value>()(Value::Int(2)));
}

TEST_CASE("the names of conditions and specifications") {
  const std::pair<Condition, std::string_view> conditions[] = {
      {kLin, "lin"},
      {Condition::kCausalQqc, "causal-qqc"},
      {Condition::kQqc, "qqc"},
      {Condition::kQuiescent, "qc"},
      {Condition::kWeakQuiescent, "weak-qc"},
      {Condition::kSequential, "sc"},
      {Condition::kProperlyPopped, "properly-popped"},
      {Condition::kNoOvertaking, "no-overtaking"}};
  for (const auto& [condition, name] : conditions) {
    const qqc::ConditionInfo& info = qqc::Info(condition);
    CHECK(info.condition == condition);
    CHECK(info.name == name);
    CHECK(qqc::ParseCondition(name) == condition);
    CHECK(std::ranges::count(qqc::kConditions, name, &qqc::ConditionInfo::name) == 1);
    CHECK(qqc::IsAboutExecutions(condition) ==
          (name == "properly-popped" || name == "no-overtaking"));
  }
  STATIC_REQUIRE(qqc::Info(kLin).adjective == "linearizable");
  STATIC_REQUIRE(!qqc::ParseCondition("no such condition"));

  const std::pair<SpecKind, std::string_view> specs[] = {
      {SpecKind::kCounter, "counter"},
      {SpecKind::kStack, "stack"},
      {SpecKind::kQueue, "queue"},
      {SpecKind::kSet, "set"},
      {SpecKind::kRegister, "register"},
      {SpecKind::kKeyValue, "kv"},
      {SpecKind::kPriorityQueue, "priority-queue"},
      {SpecKind::kPool, "pool"},
      {SpecKind::kCustom, "custom"}};
  for (const auto& [kind, name] : specs) {
    CHECK(qqc::SpecName(kind) == name);
    CHECK(qqc::ParseSpecKind(name) == kind);
  }
  CHECK(!qqc::ParseSpecKind("no such specification"));
}

TEST_CASE("a history, built and filled in") {
  HistoryBuilder builder;
  const History built = builder.On("x")
                            .Call(3, Method::kCompareAndSet, std::optional(1), "two")
                            .Call(4, Method::kRead, std::nullopt, HistoryBuilder::Literal())
                            .Return(3, true)
                            .Build();
  const qqc::Operation cas = {.method = Method::kCompareAndSet,
                              .argument = Value::Int(1),
                              .argument2 = Value::String(1),
                              .result = Value::Bool(true),
                              .call = qqc::EventIndex{0},
                              .ret = 2,
                              .process = 3,
                              .object = 0,
                              .call_line = 0,
                              .return_line = 0};
  const qqc::Operation read = {
      .method = Method::kRead, .call = 1, .ret = qqc::kNeverReturns, .process = 4};
  CHECK(built == History{.operations = {cas, read},
                         .strings = {"x", "two"},
                         .objects = {Value::String(0)},
                         .custom_methods = {}});
  CHECK(!cas.pending());
  CHECK(read.pending());
  CHECK(builder.Intern("two") == cas.argument2);
  CHECK(qqc::MethodName(built, SpecKind::kRegister, cas.method) == "cas");
  CHECK(qqc::DescribeValue(built, cas.argument2) == "two");
  const History stack = Parse("+3 -_", SpecKind::kStack);
  CHECK(qqc::DescribeOperation(stack, SpecKind::kStack, stack.operations[0]) == "push(3)");
  CHECK(qqc::DescribeOperation(stack, SpecKind::kStack, stack.operations[1]) == "pop → empty");
  CHECK(qqc::ToBracketNotation(stack, SpecKind::kStack) == "+3 -_");
  CHECK(!qqc::ToBracketNotation(built, SpecKind::kRegister));
  CHECK(!qqc::ParseBracketNotation("1]", SpecKind::kCounter).ok());
}

// `builder` has a call open on process 0, which may return `right` and not `wrong`.
void CheckLastResult(const qqc::Spec& spec, const HistoryBuilder& builder,
                     const HistoryBuilder::Literal& right, const HistoryBuilder::Literal& wrong) {
  CHECK_THAT(HistoryBuilder(builder).Return(0, right).Build(), qqc::Satisfies(spec, kLin));
  CHECK_THAT(HistoryBuilder(builder).Return(0, wrong).Build(), qqc::Violates(spec, kLin));
}

TEST_CASE("each specification and method") {
  CheckLastResult(kCounter, HistoryBuilder().Call(0, Method::kIncrement), 0, 1);
  CheckLastResult(kCounter, HistoryBuilder().Call(0, Method::kDecrement), -1, 0);

  HistoryBuilder added;
  for (const int value : {2, 1, 3}) added.Call(0, Method::kAdd, value).Return(0, true);
  const auto then = [&](Method method, const HistoryBuilder::Literal& argument = {}) {
    return HistoryBuilder(added).Call(0, method, argument);
  };
  CheckLastResult({.kind = SpecKind::kStack}, then(Method::kRemove), 3, 2);
  CheckLastResult(kQueue, then(Method::kPeek), 2, 3);
  CheckLastResult({.kind = SpecKind::kPriorityQueue}, then(Method::kRemove), 1, 2);
  CheckLastResult({.kind = SpecKind::kPool}, then(Method::kRemove), 1, std::nullopt);
  CheckLastResult({.kind = SpecKind::kSet}, then(Method::kContains, 1), true, false);
  CheckLastResult({.kind = SpecKind::kQueue, .capacity = 3}, then(Method::kAdd, 4), false, true);

  const HistoryBuilder read = HistoryBuilder().Call(0, Method::kRead);
  qqc::Spec cell = {.kind = SpecKind::kRegister, .initial = Value::Int(7)};
  CheckLastResult(cell, read, 7, std::nullopt);
  CheckLastResult(cell, HistoryBuilder().Call(0, Method::kCompareAndSet, 7, 8), true, false);
  cell.nil_read_matches_any = true;
  CheckLastResult(cell, read, std::nullopt, 8);

  HistoryBuilder map;
  map.On(1).Call(0, Method::kWrite, "a").Return(0).Call(0, Method::kAppend, "b").Return(0);
  const qqc::Spec kv = {.kind = SpecKind::kKeyValue};
  CheckLastResult(kv, HistoryBuilder(map).Call(0, Method::kRead), "ab", "b");
  CheckLastResult(kv, HistoryBuilder(map).On(2).Call(0, Method::kErase), false, true);
}

TEST_CASE("each condition") {
  const auto separates = [](const char* text, SpecKind kind, Condition broken, Condition met) {
    CHECK_THAT(Parse(text, kind), qqc::Violates({.kind = kind}, broken, {.explain = false}));
    CHECK_THAT(Parse(text, kind), qqc::Satisfies({.kind = kind}, met, {.explain = false}));
  };
  separates("[2 1 0 2]", SpecKind::kCounter, kLin, Condition::kCausalQqc);
  separates("[-2 -1 +1 +2 -2]", SpecKind::kStack, Condition::kCausalQqc, Condition::kQuiescent);
  separates("[2 1 0 2]", SpecKind::kCounter, Condition::kSequential, Condition::kQqc);
  separates("[2 [0 2] [1 0] 1]", SpecKind::kCounter, Condition::kQqc, Condition::kQuiescent);
  separates("[+-2 --2 +-2]", SpecKind::kCounter, Condition::kQuiescent, Condition::kWeakQuiescent);
  const History history = Parse("0", SpecKind::kCounter);
  CHECK(!qqc::Violates(kCounter, kLin).match(history));
  CHECK(qqc::Check(history, kCounter, Condition::kNoOvertaking).verdict == Verdict::kUndecided);
}

TEST_CASE("a check's options and result") {
  const History history = Parse("[2 1 0 2]", SpecKind::kCounter);
  const qqc::CheckOptions options = {
      .deadline = std::chrono::steady_clock::now() + std::chrono::hours(1),
      .memory_limit_bytes = size_t{1} << 30,
      .explain = true,
      .progress = [](size_t placed, size_t total) { CHECK(placed <= total); }};

  const qqc::CheckResult yes = qqc::Check(history, kCounter, Condition::kQqc, options);
  CHECK(yes.verdict == Verdict::kYes);
  const qqc::Witness& witness = yes.witness;
  REQUIRE(witness.size() == 3);
  const qqc::WitnessEntry& first = witness[0];
  CHECK(first.id == qqc::OperationId{2});
  CHECK(first.operation.result == Value::Int(0));
  CHECK(qqc::ValidateWitness(history, kCounter, Condition::kQqc, witness).ok());
  CHECK(!qqc::ValidateWitness(history, kCounter, kLin, witness).ok());

  const qqc::CheckResult no = qqc::Check(history, kCounter, kLin);
  CHECK(no.verdict == Verdict::kNo);
  CHECK(!no.reason.empty());
  CHECK(std::ranges::count(no.culprits, qqc::OperationId{2}) == 1);
  CHECK(no.failing_prefix == qqc::EventIndex{5});
}

constexpr Method kLock = Method::kCustom;
constexpr Method kUnlock{static_cast<int>(kLock) + 1};

class Mutex : public qqc::SequentialModel {
 public:
  State Initial() override { return 0; }
  std::optional<Transition> Apply(State held, const qqc::Operation& call) override {
    if (call.method == kLock && held == 1) return std::nullopt;
    return Transition{.next = call.method == kLock ? 1U : 0U, .result = Value::Nil()};
  }
};

class ListedMutex : public Mutex {
 public:
  std::vector<qqc::Operation> AllCalls() override {
    return {{.method = kLock}, {.method = kUnlock}};
  }
};

TEST_CASE("a user's own specification") {
  Mutex mutex;
  const qqc::Spec spec = {.kind = SpecKind::kCustom, .model = &mutex};
  HistoryBuilder builder;
  builder.Call(0, "lock").Return(0).Call(1, "lock").Call(0, "unlock", 1, 2).Return(1);
  CHECK(builder.Build().custom_methods == std::vector<std::string>{"lock", "unlock"});
  CHECK_THAT(builder.Build(), qqc::Satisfies(spec, kLin));

  // The pending call pays for an unlock, which only the list shows to exist.
  const History twice =
      HistoryBuilder().Call(2, "lock").Call(0, "lock").Return(0).Call(1, "lock").Return(1).Build();
  CHECK_THAT(twice, qqc::Violates(spec, kLin));
  CHECK(qqc::Check(twice, spec, Condition::kQqc).verdict == Verdict::kUndecided);
  ListedMutex listed;
  CHECK_THAT(twice, qqc::Satisfies({.kind = SpecKind::kCustom, .model = &listed}, Condition::kQqc));
}

TEST_CASE("measures") {
  const History queue = Parse("+1 +2 +3 -3", SpecKind::kQueue);
  const std::optional<qqc::OutOfOrder> order = qqc::MeasureOutOfOrder(queue, kQueue, {});
  REQUIRE(order);
  CHECK(order->verdict == Verdict::kYes);
  CHECK(order->at_least == 2);
  CHECK(order->at_most == 2U);

  const History counter = Parse("[0 3 0]", SpecKind::kCounter);
  CHECK(!qqc::MeasureOutOfOrder(counter, kCounter));
  const qqc::CounterDrift drift = qqc::MeasureCounterDrift(counter);
  CHECK(drift.off_by == 2);
  CHECK(drift.worst == 1U);
  CHECK(drift.off_return_order == 3);
  CHECK(drift.most_open_calls == 2);
  CHECK(qqc::MostOpenCalls(counter) == 2);
}

TEST_CASE("overtaking") {
  const qqc::WirePassage passages[] = {
      {.operation = 0,
       .wire = 9,
       .into_leaf = true,
       .adds = false,
       .t1 = 1,
       .t2 = qqc::WirePassage::kStillOnWire},
      {.operation = 1, .wire = 9, .into_leaf = true, .adds = true, .t1 = 2, .t2 = 3}};
  const std::optional<qqc::Overtaking> found =
      qqc::FindOvertaking(passages, Condition::kNoOvertaking);
  REQUIRE(found);
  CHECK(found->slow.operation == 0);
  CHECK(found->fast.operation == 1);
  CHECK(!qqc::FindOvertaking(passages, Condition::kProperlyPopped));
}

TEST_CASE("the recorder") {
  qqc::Recorder recorder;
  qqc::MichaelScottQueue<int> queue;
  const auto work = [&](int value) {
    qqc::Recorder::Log& log = recorder.NewThread(/*expected_operations=*/2);
    log.Call(Method::kAdd, Value::Int(value));
    queue.Enqueue(value);
    log.Return();
    log.Call(Method::kRemove);
    log.Return(Value::Int(queue.Dequeue().value_or(0)));
  };
  {
    const std::jthread first(work, 1), second(work, 2);
  }
  const History threaded = recorder.Finish();
  CHECK(threaded.operations.size() == 4);
  CHECK_THAT(threaded, qqc::Satisfies(kQueue, kLin));

  const uint32_t key = recorder.Object(recorder.String("key"));
  recorder.NewThread().Call(Method::kCompareAndSet, Value::Int(1), Value::Int(2), key);
  CHECK(recorder.Finish() ==
        HistoryBuilder().On("key").Call(0, Method::kCompareAndSet, 1, 2).Build());
}

TEST_CASE("each format is written and read") {
  const std::pair<HistoryFormat, std::string_view> formats[] = {
      {HistoryFormat::kJsonLines, "jsonl"},  {HistoryFormat::kJsonArray, "json"},
      {HistoryFormat::kEdn, "edn"},          {HistoryFormat::kJepsenLog, "jepsen-log"},
      {HistoryFormat::kViolin, "violin"},    {HistoryFormat::kFastlin, "fastlin"},
      {HistoryFormat::kCsv, "csv"},          {HistoryFormat::kTsv, "tsv"},
      {HistoryFormat::kBrackets, "brackets"}};
  const std::string brackets = "+1 +2 -2 -1";
  const History history = Parse(brackets, SpecKind::kQueue);
  const std::filesystem::path folder = std::filesystem::path(__FILE__).parent_path() / "converted";
  for (const auto& [format, name] : formats) {
    CHECK(qqc::FormatName(format) == name);
    CHECK(qqc::ParseHistoryFormat(name) == format);
    std::ostringstream text;
    CHECK(qqc::WriteHistoryFile(history, SpecKind::kQueue, format, text).ok());
    for (const absl::StatusOr<qqc::HistoryFile>& file :
         {qqc::ParseHistoryFile(text.str(), "text", {.format = format, .spec = SpecKind::kQueue}),
          qqc::ReadHistoryFile((folder / "queue.").string() + std::string(name))}) {
      REQUIRE(file.ok());
      CHECK(file->format == format);
      CHECK(file->spec.kind == SpecKind::kQueue);
      CHECK(qqc::ToBracketNotation(file->history, SpecKind::kQueue) == brackets);
    }
  }
  CHECK(!qqc::ParseHistoryFormat("no such format"));
  std::ostringstream text;
  CHECK(absl::IsInvalidArgument(qqc::WriteHistoryFile(
      Parse("[+1", SpecKind::kQueue), SpecKind::kQueue, HistoryFormat::kFastlin, text)));
  CHECK(absl::IsInvalidArgument(qqc::ReadHistoryFile((folder / "missing").string(), {}).status()));
}

TEST_CASE("the options of reading") {
  constexpr std::string_view kTouching = "# queue\nenq 1 10 20\ndeq -1 20 30\n";
  const qqc::HistoryFile loose = qqc::ParseHistoryFile(kTouching, "text").value();
  CHECK(!loose.names_processes);
  CHECK(loose.history.operations.at(1).call_line == 3);
  CHECK_THAT(loose.history, qqc::Satisfies(loose.spec, kLin));
  const qqc::ReadOptions ordered = {.touching_is_ordered = true};
  CHECK_THAT(qqc::ParseHistoryFile(kTouching, "text", ordered).value().history,
             qqc::Violates(kQueue, kLin));

  constexpr std::string_view kLog =
      ":nemesis :info :start nil\n0 :invoke :read nil\n0 :ok :read 5\n";
  const qqc::HistoryFile log = qqc::ParseHistoryFile(kLog, "text", {.initial = "5"}).value();
  CHECK(log.names_processes);
  CHECK(log.spec.initial == Value::Int(5));
  CHECK(!log.notes.empty());

  std::string many = "# queue\n";
  for (int line = 0; line < 200'000; ++line) many += "deq -1 1 2\n";
  const qqc::ReadOptions stop = {.keep_reading = [](uint32_t /*lines*/) { return false; }};
  CHECK(absl::IsCancelled(qqc::ParseHistoryFile(many, "text", stop).status()));
  CHECK(absl::IsFailedPrecondition(qqc::ParseHistoryFile("# nothing\n", "text").status()));
}

// ---- Structures ----

TEMPLATE_TEST_CASE("counters count", "", qqc::NCounter<3>, (qqc::TreeCounter<2, 2>),
                   qqc::BitonicCounter<4>, qqc::PeriodicCounter<4>, qqc::IncDecCounter<2>,
                   (qqc::IncDecCounter<2, qqc::NoProbe>)) {
  TestType counter;
  for (int64_t count = 0; count < 10; ++count) {
    if constexpr (requires { counter.Increment(); }) {
      CHECK(counter.Increment() == count);
    } else {
      CHECK(counter.Increment(static_cast<size_t>(count * 3)) == count);
    }
  }
  if constexpr (std::is_same_v<TestType, qqc::IncDecCounter<2>>) CHECK(counter.Decrement() == 9);
  CHECK(counter.HasStepProperty());
}

template <class Stack>
void CheckOrder(Stack& stack) {
  for (const char* value : {"a", "b", "c"}) stack.Push(value);
  for (const char* value : {"c", "b", "a"}) CHECK(stack.Pop() == value);
}

TEMPLATE_TEST_CASE("stacks whose pop may find nothing", "", qqc::TreiberStack<std::string>,
                   (qqc::NStack<std::string, 2>), (qqc::TreeStack<std::string, 2, 2>),
                   (qqc::OrderedNStack<std::string, 2>), (qqc::OrderedTreeStack<std::string, 2, 3>),
                   (qqc::InstrumentedNStack<std::string, 2>),
                   (qqc::InstrumentedTreeStack<std::string, 2, 2>)) {
  TestType stack;
  CheckOrder(stack);
  CHECK(stack.Pop() == std::nullopt);
}

constexpr qqc::PrismShape kShape = {.slots = 1, .patience = 2};

TEMPLATE_TEST_CASE("stacks whose pop waits", "", (qqc::WaitingNStack<std::string, 2>),
                   (qqc::PrismTreeStack<std::string, 2, 2>),
                   (qqc::PrismTreeStack<std::string, 2, 1, qqc::NoProbe, kShape>)) {
  TestType stack;
  STATIC_REQUIRE(std::is_same_v<decltype(stack.Pop()), std::string>);
  CheckOrder(stack);
}

// A user's own probe, with just the members that a probe needs.
struct CountingProbe {
  static void EnterWire(const void* wire, bool into_leaf) {
    qqc::NoProbe::EnterWire(wire, into_leaf);
    ++entered;
  }
  static void LeaveWire() { qqc::NoProbe::LeaveWire(), ++left; }
  static int Operation() { return qqc::NoProbe::Operation(); }
  static void Emit(int operation) { qqc::NoProbe::Emit(operation), ++emitted; }
  using Indivisible = qqc::NoProbe::Indivisible;

  static inline int entered, left, emitted;
};

TEMPLATE_TEST_CASE("stacks tell a probe of their wires", "",
                   (qqc::NStack<std::string, 2, CountingProbe>),
                   (qqc::WaitingNStack<std::string, 2, CountingProbe>),
                   (qqc::TreeStack<std::string, 2, 2, CountingProbe>),
                   (qqc::OrderedNStack<std::string, 2, CountingProbe>),
                   (qqc::OrderedTreeStack<std::string, 2, 2, CountingProbe>)) {
  CountingProbe::entered = CountingProbe::left = 0;
  TestType stack;
  CheckOrder(stack);
  CHECK(CountingProbe::entered >= 6);
  CHECK(CountingProbe::left == CountingProbe::entered);
}

TEMPLATE_TEST_CASE("instrumented stacks emit", "",
                   (qqc::InstrumentedNStack<std::string, 2, CountingProbe>),
                   (qqc::InstrumentedTreeStack<std::string, 2, 2, CountingProbe>)) {
  CountingProbe::emitted = 0;
  TestType stack;
  CheckOrder(stack);
  CHECK(CountingProbe::emitted == 6);
  CHECK(stack.Unemitted() == 0);
}

TEST_CASE("the queue") {
  qqc::MichaelScottQueue<std::string> queue;
  for (const char* value : {"a", "b"}) queue.Enqueue(value);
  for (const char* value : {"a", "b"}) CHECK(queue.Dequeue() == value);
  CHECK(queue.Dequeue() == std::nullopt);
}

struct Adder {
  using Invocation = int;
  using Response = long;
  Response Run(const Invocation& amount) { return sum += amount; }
  Invocation Predict(std::span<const Invocation> unserved) { return unserved[0]; }
  size_t Choose(size_t /*count*/) { return 0; }
  std::optional<Invocation> Cause(const Response&) { return std::nullopt; }
  long sum = 0;
};

TEMPLATE_TEST_CASE("proxies serve an object", "", qqc::SpeculativeProxy<Adder>,
                   qqc::CausalProxy<Adder>, (qqc::SpeculativeProxy<Adder, true>)) {
  STATIC_REQUIRE(std::is_same_v<typename TestType::Invocation, int>);
  STATIC_REQUIRE(std::is_same_v<typename TestType::Response, long>);
  CHECK(TestType().Run(1) == 1);
  TestType proxy(Adder{.sum = 10});
  CHECK(proxy.Run(2) == 12);
  CHECK(proxy.Run(3) == 15);
}

}  // namespace
