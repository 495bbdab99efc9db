// Writes down the events of the running execution.
//
// Usually it keeps only the first steps, which is all that a search needs. In a detailed execution
// it keeps every event, with its call stack and the write that it read, at microseconds each.
#ifndef QQC_HARNESS_RUNTIME_CORE_RECORDER_H_
#define QQC_HARNESS_RUNTIME_CORE_RECORDER_H_

#include <cstdint>
#include <map>

#include "harness/runtime/core/execution.h"

namespace qqc::runtime::inline core {

class EventRecorder {
 public:
  static constexpr size_t kMostSteps = 1 << 14;
  // Of a detailed execution. Past the first limit a stack has only its innermost call, and past the
  // second an event is dropped. A kStopped keeps its stack, and has as much room again.
  static constexpr size_t kMostStacks = 200'000;
  static constexpr size_t kMostEvents = 1'000'000;

  // Empties what the last run added to it.
  void Begin(Execution& execution);
  Execution& execution() const { return *execution_; }
  bool detailed() const { return detailed_; }

  // `operation` is the call that the event's thread has open, or -1.
  [[gnu::always_inline]] Site AddStep(const Event& step, int32_t operation) {
    std::vector<Event>& events = execution_->events;
    if (AddressOf(events.data() + events.size()) >= end_of_steps_) [[unlikely]]
      return AddOther(step, operation);
    // Begin() has made room. Without a way to grow, the fields are stored straight into it.
    if (events.size() == events.capacity()) __builtin_unreachable();
    events.push_back(step);
    return {step.pc};
  }
  [[gnu::always_inline]] Site AddOther(const Event& event, int32_t operation) {
    return detailed_ ? AddInDetail(event, operation) : Site{event.pc};
  }
  // The last event, which always has room.
  Site AddFailure(const Event& event, int32_t operation, const CallStack& stack);
  // A write that is to have no event.
  void NoteUnseenWrite(AddressRange range) { SetWriter(range, kNoEvent); }

  // The index in the history of a call or a return that happens now.
  EventIndex NextInHistory() { return history_size_++; }

 private:
  struct Written {
    Address end = 0;
    EventId by = kNoEvent;
  };

  Site AddInDetail(Event event, int32_t operation);
  Site Append(const Event& event, const EventDetail& detail);
  EventId LastWriter(AddressRange range) const;
  void SetWriter(AddressRange range, EventId writer);

  Execution* execution_ = nullptr;
  Address end_of_steps_ = 0;  // In the events' buffer. With detail there is no room at all.
  EventIndex history_size_ = 0;
  bool detailed_ = false;
  std::map<Address, Written> written_;  // Disjoint ranges, by their beginnings.
};

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_RECORDER_H_
