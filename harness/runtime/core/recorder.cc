#include "harness/runtime/core/recorder.h"

#include <algorithm>
#include <array>
#include <utility>

namespace qqc::runtime::inline core {

void EventRecorder::Begin(Execution& execution) {
  execution_ = &execution;
  detailed_ = execution.options.detailed;
  history_size_ = 0;
  if (detailed_) written_.clear();
  execution.events.clear();
  execution.events.reserve(kMostSteps);
  end_of_steps_ = detailed_ ? 0 : AddressOf(execution.events.data() + kMostSteps);
  execution.details.clear();
  execution.history.operations.clear();
  execution.history.objects.clear();
  execution.origins.clear();
  execution.open_calls = execution.most_open_calls = 0;
  execution.about_to_call = {};
  execution.marks.clear();
  execution.object = 0;
  execution.blocks.clear();
  execution.stuck_threads.clear();
  execution.races.clear();
  execution.racing_sources.clear();
  execution.obstructed_at.reset();
  execution.traits = {};
}

Site EventRecorder::AddInDetail(Event event, int32_t operation) {
  using enum EventKind;
  const size_t count = execution_->events.size();
  if (count >= (event.kind == kStopped ? 2 * kMostEvents : kMostEvents)) return {event.pc};
  const AddressRange range = {event.address, event.size};
  constexpr std::array kReadNothing = {kStore, kVolatileWrite, kRacingWrite, kRacingFree,
                                       kWrite, kAllocate,      kFree,        kStopped};
  const bool reads = std::ranges::count(kReadNothing, event.kind) == 0;
  const Site site = Append(
      event,
      {operation, history_size_, reads ? LastWriter(range) : kNoEvent,
       count < kMostStacks || event.kind == kStopped ? CaptureCallStack() : CallStack{event.pc}});
  if (event.wrote) SetWriter(range, site.event);
  return site;
}

Site EventRecorder::AddFailure(const Event& event, int32_t operation, const CallStack& stack) {
  return detailed_ ? Append(event, {operation, history_size_, kNoEvent, stack}) : Site{event.pc};
}

Site EventRecorder::Append(const Event& event, const EventDetail& detail) {
  execution_->events.push_back(event);
  execution_->details.push_back(detail);
  return {event.pc, static_cast<EventId>(execution_->events.size() - 1)};
}

EventId EventRecorder::LastWriter(AddressRange range) const {
  EventId last = kNoEvent;
  for (auto part = written_.lower_bound(range.end()); range.size > 0 && part != written_.begin();) {
    const Written& written = (--part)->second;
    if (written.end <= range.begin) break;
    if (last == kNoEvent || written.by > last) last = written.by;
  }
  return last;
}

void EventRecorder::SetWriter(AddressRange range, EventId writer) {
  if (range.size == 0) return;
  for (const Address edge : {range.begin, range.end()}) {
    const auto after = written_.lower_bound(edge);
    if (after == written_.begin()) continue;
    Written& across = std::prev(after)->second;
    if (across.end > edge)
      written_.emplace_hint(after, edge, Written{std::exchange(across.end, edge), across.by});
  }
  written_.erase(written_.lower_bound(range.begin), written_.lower_bound(range.end()));
  if (writer != kNoEvent) written_[range.begin] = {range.end(), writer};
}

}  // namespace qqc::runtime::inline core
