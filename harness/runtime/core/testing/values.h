// Making and comparing the values of core/ in unit tests.
#ifndef QQC_HARNESS_RUNTIME_CORE_TESTING_VALUES_H_
#define QQC_HARNESS_RUNTIME_CORE_TESTING_VALUES_H_

#include <algorithm>
#include <catch2/catch.hpp>
#include <initializer_list>
#include <ostream>
#include <tuple>

#include "harness/runtime/core/execution.h"

namespace qqc::runtime::inline core {

inline ThreadSet SetOf(std::initializer_list<ThreadId> ids) {
  ThreadSet set;
  for (const ThreadId id : ids) set.Add(id);
  return set;
}

inline std::ostream& operator<<(std::ostream& out, const Event& event) {
  return out << "\n{turn " << event.turn << ", thread " << +event.thread << ", kind "
             << static_cast<int>(event.kind) << ", " << event.size << " bytes at " << event.address
             << ", " << event.before << " to " << event.after << ", order "
             << static_cast<int>(event.order) << ", wrote " << event.wrote << ", is_number "
             << event.is_number << ", pc " << event.pc << "}";
}

inline std::ostream& operator<<(std::ostream& out, Choice choice) {
  return out << "{" << choice.value << ", kind " << static_cast<int>(choice.kind)
             << (choice.preempts ? ", preempts}" : "}");
}

inline void CheckSameExecution(const Execution& a, const Execution& b) {
  const auto same = [&](auto list, auto fields) {
    return std::ranges::equal(a.*list, b.*list, {}, fields, fields);
  };
  const auto traits = [](const Traits& t) {
    return std::tuple(t.synchronized, t.knew_its_thread, t.cut_a_loop, t.outran_log, t.was_extended,
                      t.could_have_reused, t.saw_dirty_memory, t.races_in_doubt, t.proved_stuck,
                      t.counting_loop);
  };
  CHECK(a.scenario == b.scenario);
  CHECK(a.choices == b.choices);
  CHECK(a.turns == b.turns);
  CHECK(a.events == b.events);
  CHECK(same(&Execution::details, [](const EventDetail& detail) {
    return std::tuple(detail.operation, detail.history_size, detail.reads_from, detail.stack);
  }));
  CHECK(a.steps == b.steps);
  CHECK(a.thread_count == b.thread_count);
  CHECK(a.history == b.history);
  CHECK(same(&Execution::origins, [](const OperationOrigin& origin) {
    return std::tuple(origin.call, origin.first_turn, origin.last_turn);
  }));
  CHECK(a.open_calls == b.open_calls);
  CHECK(a.most_open_calls == b.most_open_calls);
  CHECK(a.about_to_call == b.about_to_call);
  CHECK(same(&Execution::marks, [](const Mark& mark) {
    return std::tuple(mark.label, mark.value, mark.thread, mark.operation, mark.events_before);
  }));
  CHECK(a.object == b.object);
  CHECK(same(&Execution::blocks,
             [](AddressRange block) { return std::tuple(block.begin, block.size); }));
  CHECK(a.EndsLike(b));
  CHECK(same(&Execution::stuck_threads, [](const StuckThread& stuck) {
    return std::tuple(stuck.id, stuck.is_in_call, stuck.stopped_at, stuck.lock_owner);
  }));
  CHECK(same(&Execution::races,
             [](const Race& race) { return std::tuple(race.first, race.second, race.context); }));
  CHECK(a.racing_sources == b.racing_sources);
  CHECK(a.obstructed_at == b.obstructed_at);
  CHECK(traits(a.traits) == traits(b.traits));
}

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_TESTING_VALUES_H_
