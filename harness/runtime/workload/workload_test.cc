// What both workloads record, through the hooks. The code under test here is not instrumented: it
// calls the hooks as the compiler would have it do.
#include "harness/runtime/workload/workload.h"

#include <pthread.h>

#include <catch2/catch.hpp>
#include <cstdlib>
#include <ctime>

#include "harness/runtime/core/testing/strategies.h"
#include "harness/runtime/core/testing/values.h"
#include "harness/runtime/workload/probe_marks.h"
#include "harness/runtime/workload/testing/targets.h"

extern "C" {
uint32_t __qqc_atomic32_load(const volatile uint32_t* object, int order);
uint32_t __qqc_atomic32_store(volatile uint32_t* object, uint32_t value, int order);
uint32_t __qqc_atomic32_exchange(volatile uint32_t* object, uint32_t value, int order);
uint8_t __qqc_atomic8_fetch_sub(volatile uint8_t* object, uint8_t value, int order);
uint32_t __qqc_atomic32_compare_exchange(volatile uint32_t* object, uint32_t expected,
                                         uint32_t desired, int order, int failure);
void __qqc_fence(int order);
void __qqc_read4(void* address, uint16_t source = 2);
void __qqc_write4(void* address, uint16_t source = 2);
}

namespace qqc::runtime::workload {
namespace {

using enum EventKind;

// The first block of every execution.
constexpr Address kBlock = kHeap.begin;
constexpr RunOptions kInDetail = {.race_level = RaceLevel::kExact, .detailed = true};

void RunInto(Execution& execution, const Workload& workload, const Scenario& scenario,
             Strategy& strategy, const RunOptions& options) {
  // Here the runtime is part of the program. So no snapshot of the globals is taken, and the
  // program's allocations must not count as the runtime's.
  FindLoadedCode();
  loaded_code.runtime = {};
  RunContext context;
  workload.Run(scenario, strategy, options, context, execution);
}

Execution Follow(const Workload& workload, const Plan& plan, const RunOptions& options = {}) {
  Execution execution;
  Follower follower(plan);
  RunInto(execution, workload, plan.scenario, follower, options);
  CHECK(follower.fitted());
  return execution;
}

std::unique_ptr<Workload> TestOf(void (*body)()) { return MakeTestWorkload({}, body); }

// Without their instructions, which move with each build.
std::vector<Event> EventsOf(const Execution& execution) {
  std::vector<Event> events = execution.events;
  for (Event& event : events) event.pc = 0;
  return events;
}

Event AtomicStep(uint16_t turn, uint8_t thread, EventKind kind, Address address, uint64_t before,
                 std::optional<uint64_t> written, MemoryOrder order, uint32_t size = 4) {
  return {address, before, written.value_or(before), 0,   size, turn, thread,
          kind,    order,  written.has_value(),      true};
}

template <int kStoreOrder>
void PassMessage() {
  auto* const words = static_cast<uint32_t*>(std::malloc(8));
  const auto send = [](void* block) -> void* {
    __qqc_write4(static_cast<uint32_t*>(block) + 1);
    __qqc_atomic32_store(static_cast<uint32_t*>(block), 7, kStoreOrder);
    return nullptr;
  };
  pthread_t sender;
  pthread_create(&sender, nullptr, send, words);
  if (__qqc_atomic32_load(words, __ATOMIC_ACQUIRE) == 7) __qqc_read4(words + 1);
  pthread_join(sender, nullptr);
  std::free(words);
}

const Plan kSenderFirst = {{}, {{1, 1}}};

TEST_CASE("a test's execution has its steps, and in detail all its events") {
  const auto test = TestOf(PassMessage<__ATOMIC_RELEASE>);
  const Event store = AtomicStep(1, 1, kStore, kBlock, 0, 7, MemoryOrder::kRelease);
  const Event load = AtomicStep(1, 0, kLoad, kBlock, 7, {}, MemoryOrder::kAcquire);
  const Execution brief = Follow(*test, kSenderFirst);
  CHECK(brief.ending == Ending::kFinished);
  CHECK(EventsOf(brief) == std::vector{store, load});
  CHECK(test->SizeOf(brief) == protocol::Size{0, 2, 1, 1});

  const Execution detailed = Follow(*test, kSenderFirst, kInDetail);
  REQUIRE(
      EventsOf(detailed) ==
      std::vector<Event>{
          {.address = kBlock, .size = 8, .kind = kAllocate, .wrote = true},
          {.after = 1, .kind = kSpawn},
          {.address = kBlock + 4, .size = 4, .turn = 1, .thread = 1, .kind = kWrite, .wrote = true},
          store,
          load,
          {.address = kBlock + 4, .size = 4, .turn = 1, .kind = kRead},
          {.after = 1, .turn = 1, .kind = kJoin},
          {.address = kBlock, .size = 8, .turn = 1, .kind = kFree}});
  CHECK(detailed.details[4].reads_from == 3);
  CHECK(detailed.details[5].reads_from == 2);
  CHECK(detailed.races.empty());
  REQUIRE(detailed.blocks.size() == 1);
  CHECK(detailed.blocks[0].begin == kBlock);
  CHECK(detailed.events[3].pc == brief.events[0].pc);
  CHECK(loaded_code.program.Has(brief.events[0].pc));
}

TEST_CASE("a read of untouched memory is from its allocation") {
  const Execution execution =
      Follow(*TestOf(PassMessage<__ATOMIC_RELEASE>), {{}, {{0, 1}, {1, 1}}}, kInDetail);
  REQUIRE(execution.events[2].kind == kLoad);
  CHECK(execution.details[2].reads_from == 0);
}

TEST_CASE("a race names its two events") {
  const auto test = TestOf(PassMessage<__ATOMIC_RELAXED>);
  const Execution execution = Follow(*test, kSenderFirst, kInDetail);
  REQUIRE(execution.races.size() == 1);
  CHECK(execution.races[0].first.event == 2);
  CHECK(execution.races[0].second.event == 5);
  CHECK(Follow(*test, kSenderFirst, {.race_level = RaceLevel::kScreen}).traits.races_in_doubt);
}

TEST_CASE("an atomic step has its own bytes, and the order that applied") {
  const auto body = [] {
    auto* const word = static_cast<uint32_t*>(std::malloc(4));
    __qqc_atomic8_fetch_sub(reinterpret_cast<uint8_t*>(word) + 1, 1, __ATOMIC_SEQ_CST);
    __qqc_atomic32_compare_exchange(word, 0, 1, __ATOMIC_ACQ_REL, __ATOMIC_RELAXED);
    __qqc_atomic32_compare_exchange(word, 0xff00, 1, __ATOMIC_ACQ_REL, __ATOMIC_RELAXED);
    __qqc_fence(__ATOMIC_SEQ_CST);
    std::free(word);
  };
  const Execution execution = Follow(*TestOf(body), {}, kInDetail);
  REQUIRE(EventsOf(execution) ==
          std::vector<Event>{
              {.address = kBlock, .size = 4, .kind = kAllocate, .wrote = true},
              AtomicStep(0, 0, kFetchSub, kBlock + 1, 0, 0xff, MemoryOrder::kSeqCst, 1),
              AtomicStep(0, 0, kCompareExchange, kBlock, 0xff00, {}, MemoryOrder::kRelaxed),
              AtomicStep(0, 0, kCompareExchange, kBlock, 0xff00, 1, MemoryOrder::kAcqRel),
              {.kind = kFence, .order = MemoryOrder::kSeqCst},
              {.address = kBlock, .size = 4, .kind = kFree}});
  CHECK(execution.details[3].reads_from == 1);
}

TEST_CASE("a failure of the heap names the block's events") {
  const auto body = [] {
    void* const block = std::malloc(4);
    std::free(block);
    __qqc_read4(PointerTo(kBlock));
  };
  const Execution execution = Follow(*TestOf(body), {}, kInDetail);
  CHECK(execution.FailedWith(FailureKind::kUseAfterFree));
  CHECK(execution.failure.allocated.value().event == 0);
  CHECK(execution.failure.freed.value().event == 1);
  CHECK(execution.failure.site.value().event == 2);
}

TEST_CASE("steps on a mutex are recorded, and a deadlock names its owner") {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  const auto body = [] {
    const auto lock = [](void*) -> void* {
      if (pthread_mutex_trylock(&mutex) != 0) pthread_mutex_lock(&mutex);
      return nullptr;
    };
    pthread_mutex_lock(&mutex);
    pthread_t other;
    pthread_create(&other, nullptr, lock, nullptr);
    pthread_join(other, nullptr);
  };
  const Execution execution = Follow(*TestOf(body), {{}, {{1, 1}}});
  const Address at = AddressOf(&mutex);
  CHECK(EventsOf(execution) ==
        std::vector<Event>{{.address = at, .after = 1, .kind = kLock, .wrote = true},
                           {at, UINT64_MAX, UINT64_MAX, 0, 0, 1, 1, kLock}});
  CHECK(execution.FailedWith(FailureKind::kDeadlock));
  REQUIRE(execution.stuck_threads.size() == 2);
  CHECK(execution.stuck_threads[0].wait.value().address == HandleOf(1));
  CHECK(execution.stuck_threads[1].lock_owner == 0);
}

// What the last run of LeaveToChance() came to.
struct Chances {
  int number = 0;
  std::array<int, 2> draws{};
  Address woken = 0;
} chances;

void LeaveToChance() {
  static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
  static pthread_cond_t condition = PTHREAD_COND_INITIALIZER;
  const auto wait = [](void*) -> void* {
    pthread_mutex_lock(&mutex);
    pthread_cond_wait(&condition, &mutex);
    chances.woken = pthread_self();
    pthread_mutex_unlock(&mutex);
    return nullptr;
  };
  chances = {internal::ChooseNumber(10), {std::rand(), std::rand()}};
  for (int i = 0; i < 2; ++i) {
    pthread_t waiter;
    pthread_create(&waiter, nullptr, wait, nullptr);
    pthread_detach(waiter);
  }
  const timespec minute = {60, 0};  // It ends only once both threads wait.
  nanosleep(&minute, nullptr);
  pthread_cond_signal(&condition);
}

TEST_CASE("each source of chance is a choice of its own kind") {
  const auto test = TestOf(LeaveToChance);
  const uint32_t waiter = GENERATE(0U, 1U);
  const Plan plan = {
      {}, {}, {{6, ChoiceKind::kNumber}, {99, ChoiceKind::kSeed}, {waiter, ChoiceKind::kWaiter}}};
  Follower follower(plan);
  Execution execution;
  RunInto(execution, *test, {}, follower, {});
  CHECK(execution.ending == Ending::kFinished);
  CHECK(execution.ToPlan().choices == plan.choices);
  CHECK(chances.number == 6);
  Random random(99);
  for (const int draw : chances.draws) CHECK(draw == static_cast<int>(random.Next() >> 33));
  CHECK(chances.woken == HandleOf(1 + waiter));
}

// A queue of one slot. An enqueue takes two steps, and a dequeue one.
Target SlotTarget() {
  using internal::Returned;
  Target target = QueueTarget();
  target.structure = {[] { return std::malloc(4); }, [](void* slot) { std::free(slot); }};
  target.methods[kEnq].invoke = [](void* object, void*, int64_t value, int64_t) {
    auto* const slot = static_cast<uint32_t*>(object);
    if (__qqc_atomic32_load(slot, __ATOMIC_RELAXED) != 0) return Returned{Returned::Kind::kBool, 0};
    __qqc_atomic32_store(slot, static_cast<uint32_t>(value), __ATOMIC_RELEASE);
    internal::MarkEmitted(internal::CurrentOperation());
    return Returned{Returned::Kind::kBool, 1};
  };
  target.methods[kDeq].invoke = [](void* slot, void*, int64_t, int64_t) {
    const uint32_t value =
        __qqc_atomic32_exchange(static_cast<uint32_t*>(slot), 0, __ATOMIC_ACQUIRE);
    return value == 0 ? Returned{} : Returned{Returned::Kind::kInt, value};
  };
  return target;
}

// Thread 1's dequeue runs inside thread 2's enqueue.
const Plan kOverlap = {{{{kPrefixLane, kDeq}, {1, kDeq}, {2, kEnq}, {kDrainLane, kDeq}}, 2},
                       {{2, 1}, {1, 1}, {2, 1}}};

TEST_CASE("a structure's execution has its history, and where each call came from") {
  const auto structure = MakeStructureWorkload(SlotTarget());
  const Execution execution = Follow(*structure, kOverlap);
  CHECK(execution.ending == Ending::kFinished);
  CHECK(execution.object == kBlock);
  CHECK(execution.history.operations ==
        std::vector<Operation>{
            {.method = Method::kRemove, .call = 0, .ret = 1},
            {.method = Method::kAdd, .argument = Value::Int(1), .call = 2, .ret = 5, .process = 2},
            {.method = Method::kRemove, .call = 3, .ret = 4, .process = 1},
            {.method = Method::kRemove, .result = Value::Int(1), .call = 6, .ret = 7}});
  std::vector<std::array<uint32_t, 3>> origins;
  for (const auto [call, first_turn, last_turn] : execution.origins)
    origins.push_back({call, first_turn, last_turn});
  CHECK(origins == decltype(origins){{0, 0, 0}, {2, 1, 3}, {1, 2, 2}, {3, 3, 3}});
  CHECK(EventsOf(execution) ==
        std::vector{AtomicStep(0, 0, kExchange, kBlock, 0, 0, MemoryOrder::kAcquire),
                    AtomicStep(1, 2, kLoad, kBlock, 0, {}, MemoryOrder::kRelaxed),
                    AtomicStep(2, 1, kExchange, kBlock, 0, 0, MemoryOrder::kAcquire),
                    AtomicStep(3, 2, kStore, kBlock, 0, 1, MemoryOrder::kRelease),
                    AtomicStep(3, 0, kExchange, kBlock, 1, 0, MemoryOrder::kAcquire)});
  CHECK(execution.most_open_calls == 2);
  CHECK(EmittedOrder(execution) == std::vector<OperationId>{1});
  CHECK(structure->SizeOf(execution) == protocol::Size{4, 3, 1, 3});

  const Execution detailed = Follow(*structure, kOverlap, kInDetail);
  std::vector<int32_t> operations;
  for (EventId id = 0; id < detailed.events.size(); ++id) {
    if (IsStep(detailed.events[id].kind)) operations.push_back(detailed.details[id].operation);
  }
  CHECK(operations == std::vector{0, 1, 2, 1, 3});
}

TEST_CASE("an invariant is checked whenever no call is open") {
  Target target = SlotTarget();
  target.invariants = {{"it is empty", {.holds = [](void (*)(), void* slot) {
                          return *static_cast<uint32_t*>(slot) == 0;
                        }}}};
  const Execution execution = Follow(*MakeStructureWorkload(target), kOverlap);
  CHECK(execution.FailedWith(FailureKind::kInvariant));
  CHECK(execution.failure.message == "it is empty");
  CHECK(execution.history.operations.size() == 3);
}

TEST_CASE("a leak fails an execution, unless the target allows it") {
  Target target = SlotTarget();
  target.structure.destroy = [](void*) {};
  target.allows_leaks = GENERATE(true, false);
  const Execution execution = Follow(*MakeStructureWorkload(target), kOverlap);
  CHECK(execution.FailedWith(FailureKind::kLeak) == !target.allows_leaks);
  CHECK(execution.has_whole_history());
}

TEST_CASE("running into a used Execution gives what a new one gets") {
  const std::array workloads = {MakeStructureWorkload(SlotTarget()), TestOf(LeaveToChance),
                                TestOf(PassMessage<__ATOMIC_RELAXED>)};
  Random random(1);
  Execution used;
  for (uint64_t seed = 0; seed < 200; ++seed) {
    const Workload& workload = *workloads[random.Below(workloads.size())];
    const Scenario scenario = workload.target().has_operations() ? kOverlap.scenario : Scenario{};
    const RunOptions options = {static_cast<RaceLevel>(random.Below(4)), random.OneIn(2)};
    Dice dice(seed);
    RunInto(used, workload, scenario, dice, options);
    CAPTURE(seed);
    CheckSameExecution(used, Follow(workload, used.ToPlan(), options));
  }
}

}  // namespace
}  // namespace qqc::runtime::workload
