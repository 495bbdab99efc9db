#include "harness/runtime/core/recorder.h"

#include <array>
#include <catch2/catch.hpp>

#include "harness/runtime/core/random.h"
#include "harness/runtime/core/testing/values.h"

namespace qqc::runtime::inline core {
namespace {

TEST_CASE("without detail only the first steps are kept") {
  using enum EventKind;
  Execution execution;
  EventRecorder recorder;
  recorder.Begin(execution);
  CHECK(recorder.AddOther({.pc = 5, .kind = kWrite}, -1) == Site{5});
  CHECK(recorder.AddFailure({.pc = 6, .kind = kStopped}, -1, {6}) == Site{6});
  CHECK(recorder.AddStep({.pc = 7, .kind = kLoad}, -1) == Site{7});
  CHECK(execution.events == std::vector<Event>{{.pc = 7, .kind = kLoad}});
  for (uint64_t i = 1; i < EventRecorder::kMostSteps + 10; ++i) recorder.AddStep({.after = i}, -1);
  CHECK(execution.events.size() == EventRecorder::kMostSteps);
  CHECK(execution.events.back().after == EventRecorder::kMostSteps - 1);
  CHECK(execution.details.empty());
}

TEST_CASE("in detail every event is kept, with its place in the history") {
  using enum EventKind;
  Execution execution;
  execution.options.detailed = true;
  EventRecorder recorder;
  recorder.Begin(execution);
  CHECK(recorder.AddOther({.pc = 5, .kind = kWrite}, -1) == Site{5, 0});
  CHECK(recorder.NextInHistory() == 0);
  CHECK(recorder.AddStep({.pc = 6, .kind = kLoad}, 0) == Site{6, 1});
  CHECK(recorder.NextInHistory() == 1);
  CHECK(recorder.AddFailure({.pc = 7, .kind = kStopped}, 3, {7, 8}) == Site{7, 2});
  REQUIRE(execution.details.size() == 3);
  for (uint32_t id = 0; id < 3; ++id) {
    CHECK(execution.events[id].pc == 5 + id);
    CHECK(execution.details[id].history_size == id);
    CHECK(execution.details[id].operation == std::array{-1, 0, 3}[id]);
  }
  CHECK(execution.details[2].stack == CallStack{7, 8});
}

TEST_CASE("a long detailed execution keeps where its threads stopped") {
  using enum EventKind;
  Execution execution;
  execution.options.detailed = true;
  EventRecorder recorder;
  recorder.Begin(execution);
  // The limits are on the number of events, so this stands for a long run.
  const auto skip_to = [&](size_t count) { execution.events.resize(count); };
  const auto is_kept = [&](EventKind kind) {
    return recorder.AddOther({.pc = 5, .kind = kind}, -1).event != kNoEvent;
  };
  skip_to(EventRecorder::kMostEvents - 1);
  CHECK(is_kept(kLoad));
  CHECK(execution.details.back().stack == CallStack{5});
  CHECK_FALSE(is_kept(kLoad));
  for (const EventKind kind : {kAllocate, kFree}) CHECK_FALSE(is_kept(kind));
  CHECK(is_kept(kStopped));
  skip_to(2 * EventRecorder::kMostEvents - 1);
  CHECK(is_kept(kStopped));
  CHECK_FALSE(is_kept(kStopped));
  CHECK(recorder.AddFailure({.kind = kStopped}, -1, {}).event == 2 * EventRecorder::kMostEvents);
}

TEST_CASE("a read is from the latest event that wrote any of its bytes") {
  using enum EventKind;
  constexpr Address kFirstByte = 0x1000;
  struct Kind {
    EventKind kind;
    bool reads;
    bool writes;
  };
  constexpr std::array<Kind, 10> kKinds = {{{kLoad, true, false},
                                            {kRead, true, false},
                                            {kVolatileRead, true, false},
                                            {kCompareExchange, true, false},
                                            {kCompareExchange, true, true},
                                            {kStore, false, true},
                                            {kWrite, false, true},
                                            {kVolatileWrite, false, true},
                                            {kAllocate, false, true},
                                            {kFree, false, false}}};
  Random random(1);
  Execution execution;
  execution.options.detailed = true;
  EventRecorder recorder;
  for (int round = 0; round < 100; ++round) {
    recorder.Begin(execution);
    std::array<std::optional<EventId>, 48> writers;  // By byte.
    for (int i = 0; i < 60; ++i) {
      const uint32_t offset = random.Below(32);
      const uint32_t size = random.Below(random.OneIn(4) ? 17 : 5);
      const std::span bytes = std::span(writers).subspan(offset, size);
      if (random.OneIn(8)) {
        recorder.NoteUnseenWrite({kFirstByte + offset, size});
        std::ranges::fill(bytes, std::nullopt);
        continue;
      }
      const Kind kind = kKinds[random.Below(kKinds.size())];
      const Event event = {
          .address = kFirstByte + offset, .size = size, .kind = kind.kind, .wrote = kind.writes};
      const EventId id = recorder.AddOther(event, -1).event;
      const std::optional<EventId> latest =
          kind.reads && size > 0 ? std::ranges::max(bytes) : std::nullopt;
      REQUIRE(execution.details[id].reads_from == latest.value_or(kNoEvent));
      if (kind.writes) std::ranges::fill(bytes, id);
    }
  }
}

TEST_CASE("beginning again empties the execution, and leaves a copy whole") {
  const auto make = [] {
    Execution execution;
    execution.scenario = {{{1, 2, {3, 4}}}, 1};
    execution.events = {{.pc = 5}};
    execution.details = {{.reads_from = 0}};
    execution.history.operations = {{.method = Method::kAdd}};
    execution.history.objects = {Value::Int(1)};
    execution.origins = {{.call = 1}};
    execution.open_calls = execution.most_open_calls = 1;
    execution.about_to_call = SetOf({1});
    execution.marks = {{.label = 1}};
    execution.object = kHeap.begin;
    execution.blocks = {{kHeap.begin, 16}};
    execution.stuck_threads = {{.id = 1}};
    execution.races = {{{1}, {2}}};
    execution.obstructed_at = Site{3};
    execution.traits.cut_a_loop = true;
    return execution;
  };
  Execution execution = make();
  const Execution copy = execution;
  EventRecorder recorder;
  recorder.NextInHistory();
  recorder.Begin(execution);
  CHECK(recorder.NextInHistory() == 0);
  Execution empty;
  empty.scenario = copy.scenario;
  CheckSameExecution(execution, empty);
  recorder.AddStep({.pc = 6}, -1);
  CheckSameExecution(copy, make());
}

}  // namespace
}  // namespace qqc::runtime::inline core
