// Starts and ends are sorted apart and then merged, in O(n log n). All that takes thought is an
// instant at which some operations end and others start:
//
// - If touching operations are ordered, the returns come first, and operations of no duration,
//   which overlap only each other, lie between them and the calls.
// - Otherwise the calls come first. But a process that returns and calls again at that instant did
//   so in this order, so its events go between the other calls and the other returns, where they
//   still overlap all of those. No order of events can do that for two processes at once without
//   ordering one's operation before the other's. Only the first gets it; the others' operations
//   overlap, which can raise no false alarm.
#include "checkers/formats/internal/intervals.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <queue>
#include <span>
#include <string>
#include <tuple>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "checkers/formats/internal/dates.h"
#include "checkers/formats/internal/refusal.h"
#include "checkers/formats/internal/text.h"

namespace qqc::formats {
namespace {

using Stamp = Intervals::Stamp;

bool IsEarlier(const Stamp& a, const Stamp& b) {
  return a.whole != b.whole ? a.whole < b.whole : a.nanos < b.nanos;
}

// By time, then by id. Rows mostly come by start or by end, so that each stamp is only a few places
// off and insertion takes linear time. It gives way to a full sort once that proves wrong.
void SortStamps(std::vector<Stamp>& stamps) {
  constexpr size_t kMovesPerStamp = 16;
  constexpr size_t kGrace = 1 << 16;
  const auto precedes = [](const Stamp& a, const Stamp& b) {
    return std::tie(a.whole, a.nanos, a.id) < std::tie(b.whole, b.nanos, b.id);
  };
  size_t moves = 0;
  for (size_t i = 1; i < stamps.size(); ++i) {
    const Stamp stamp = stamps[i];
    size_t place = i;
    for (; place > 0 && precedes(stamp, stamps[place - 1]); --place)
      stamps[place] = stamps[place - 1];
    stamps[place] = stamp;
    moves += i - place;
    if (moves > kMovesPerStamp * (i + kGrace))
      return std::sort(stamps.begin(), stamps.end(), precedes);
  }
}

// Numbers events in the order in which it is given them.
class EventNumberer {
 public:
  EventNumberer(std::vector<Operation>& operations, bool names_processes)
      : operations_(operations), names_processes_(names_processes) {}

  void Call(OperationId id) {
    operations_[id].call = next_++;
    by_call_.push_back(id);
  }
  void Return(OperationId id) { operations_[id].ret = next_++; }

  // Numbers the events of one instant, given by ascending id. Returns whether any touch.
  bool Instant(std::span<const Stamp> calls, std::span<const Stamp> returns, bool ordered) {
    const auto has = [](std::span<const Stamp> stamps, OperationId id) {
      return std::binary_search(stamps.begin(), stamps.end(), Stamp{0, 0, id},
                                [](const Stamp& a, const Stamp& b) { return a.id < b.id; });
    };
    ending_.clear();
    momentary_.clear();
    starting_.clear();
    for (const Stamp& s : returns) (has(calls, s.id) ? momentary_ : ending_).push_back(s.id);
    for (const Stamp& s : calls) {
      if (!has(returns, s.id)) starting_.push_back(s.id);
    }

    if (ordered) {
      for (const OperationId id : ending_) Return(id);
      Overlap({}, momentary_, {});
      for (const OperationId id : starting_) Call(id);
    } else {
      Overlap(ending_, momentary_, starting_);
    }
    return calls.size() + returns.size() > 2 || momentary_.empty();
  }

  std::vector<OperationId> TakeOrder() { return std::move(by_call_); }
  void Reserve(size_t operations) { by_call_.reserve(operations); }

 private:
  using Ids = std::span<const OperationId>;

  void Overlap(Ids ending, Ids momentary, Ids starting) {
    const std::optional<int32_t> chained = FindRepeatedProcess({ending, momentary, starting});
    const auto each = [&](Ids ids, bool of_chained, const auto& action) {
      for (const OperationId id : ids) {
        if ((operations_[id].process == chained) == of_chained) action(id);
      }
    };
    const auto call = [this](OperationId id) { Call(id); };
    const auto ret = [this](OperationId id) { Return(id); };
    each(momentary, false, call);
    each(starting, false, call);
    each(ending, true, ret);
    // Rows may be unsorted, so nothing orders a process's momentary operations among themselves.
    each(momentary, true, call);
    each(momentary, true, ret);
    each(starting, true, call);
    each(ending, false, ret);
    each(momentary, false, ret);
  }

  std::optional<int32_t> FindRepeatedProcess(std::initializer_list<Ids> groups) {
    if (!names_processes_) return std::nullopt;
    processes_.clear();
    for (const Ids ids : groups) {
      for (const OperationId id : ids) processes_.push_back(operations_[id].process);
    }
    std::sort(processes_.begin(), processes_.end());
    const auto repeated = std::adjacent_find(processes_.begin(), processes_.end());
    return repeated == processes_.end() ? std::nullopt : std::optional(*repeated);
  }

  std::vector<Operation>& operations_;
  const bool names_processes_;
  EventIndex next_ = 0;
  std::vector<OperationId> by_call_;
  std::vector<OperationId> ending_, momentary_, starting_;
  std::vector<int32_t> processes_;
};

// Refuses a call that a process makes strictly inside another of its operations.
class BusyProcesses {
 public:
  explicit BusyProcesses(const std::vector<Operation>& operations) : operations_(operations) {}

  void Return(OperationId id) {
    const auto found = open_.find(operations_[id].process);
    if (found != open_.end() && found->second == id) found->second = kIdle;
  }
  // `lasts` tells whether the operation returns at a later instant.
  void Call(OperationId id, bool lasts) {
    const Operation& operation = operations_[id];
    OperationId& open = open_.try_emplace(operation.process, kIdle).first->second;
    if (open != kIdle) {
      Refuse(operation.call_line, "a second call on a busy process: its operation on line ",
             operations_[open].call_line, " has not ended");
    }
    if (lasts) open = id;
  }

 private:
  static constexpr OperationId kIdle = kNeverReturns;

  const std::vector<Operation>& operations_;
  absl::flat_hash_map<int32_t, OperationId> open_;
};

// Leaves operations[order[i]] at i, in place, and drops the operations that `order` lacks.
void Rearrange(std::vector<Operation>& operations, std::vector<OperationId> order) {
  const size_t kept = order.size();
  if (kept < operations.size()) {
    std::vector<bool> listed(operations.size());
    for (const OperationId id : order) listed[id] = true;
    for (OperationId id = 0; id < operations.size(); ++id) {
      if (!listed[id]) order.push_back(id);
    }
  }
  for (OperationId first = 0; first < order.size(); ++first) {
    if (order[first] == first) continue;
    const Operation displaced = operations[first];
    OperationId place = first;
    while (order[place] != first) {
      operations[place] = operations[order[place]];
      place = std::exchange(order[place], place);
    }
    operations[place] = displaced;
    order[place] = place;
  }
  operations.resize(kept);
}

// A process that goes on after a pending call has given that call up: it moves to a new process.
void SetAsideAbandonedCalls(std::vector<Operation>& operations) {
  if (std::none_of(operations.begin(), operations.end(), std::mem_fn(&Operation::pending))) return;
  int32_t last = 0;
  for (const Operation& operation : operations) last = std::max(last, operation.process);
  absl::flat_hash_set<int32_t> calls_later;
  for (size_t i = operations.size(); i-- > 0;) {
    Operation& operation = operations[i];
    if (!calls_later.insert(operation.process).second && operation.pending()) {
      operation.process = ++last;
    }
  }
}

}  // namespace

void Intervals::Reserve(size_t operations) {
  starts_.reserve(operations);
  ends_.reserve(operations);
}

bool Intervals::IsOpenEnd(const Scalar& end) {
  if (end.kind != Scalar::Kind::kText) return end.blank();
  const std::string_view text = Trim(end.text);
  return text.empty() || text == "?" || text == "-" || SameIgnoringCase(text, "inf") ||
         SameIgnoringCase(text, "infinity") || SameIgnoringCase(text, "pending");
}

Stamp Intervals::Read(const Scalar& time, const char* name, OperationId id, uint32_t line) {
  const auto written_as = [&](Notation notation) {
    if (notation_.value_or(notation) != notation) {
      Refuse(line, "the ", name, " time ", Describe(time),
             " cannot be compared with those before it; write all as numbers, or all as dates");
    }
    notation_ = notation;
  };
  if (time.kind == Scalar::Kind::kInt) {
    written_as(Notation::kNumber);
    if (time.number != 0) (time.number < 1000 ? has_small_integer_ : rules_out_thousands_) = true;
    return {time.number, 0, id};
  }
  if (time.kind == Scalar::Kind::kFraction) {
    written_as(Notation::kNumber);
    if (!MayGroupThousands(time.text)) {
      rules_out_thousands_ = true;
    } else if (thousands_line_ == 0 && (time.text.ends_with('0') || Contains(time.text, ','))) {
      thousands_line_ = line;
    }
    return {time.number, time.nanos, id};
  }
  if (time.kind == Scalar::Kind::kText) {
    const Scalar number = ReadNumber(Trim(time.text));
    if (number.kind != Scalar::Kind::kText) return Read(number, name, id, line);
    if (const std::optional<Date> date = ReadDate(Trim(time.text))) {
      written_as(date->has_day ? Notation::kDate : Notation::kTimeOfDay);
      return {date->seconds, date->nanos, id};
    }
  }
  if (time.blank()) Refuse(line, "the operation has no ", name, " time");
  Refuse(line, "the ", name, " time ", Describe(time),
         time.kind == Scalar::Kind::kOutOfRange ? " is out of range for 64 bits"
                                                : " is not a plain number or an ISO 8601 time");
}

void Intervals::Add(OperationId id, const Scalar& start, const Scalar* end, uint32_t line) {
  starts_.push_back(Read(start, "start", id, line));
  if (end == nullptr) return;
  ends_.push_back(Read(*end, "end", id, line));
  if (IsEarlier(ends_.back(), starts_.back())) {
    Refuse(line, "the operation ends, at ", Describe(*end), ", before it starts, at ",
           Describe(start),
           MayGroupThousands(end->text) ? "; write numbers without thousands separators" : "");
  }
}

void Intervals::AddTimedEvent(OperationId id, bool is_call, const Scalar& time, uint32_t line) {
  const Stamp stamp = Read(time, is_call ? "call's" : "return's", id, line);
  if (latest_ && IsEarlier(stamp, *latest_) && backward_line_ == 0) backward_line_ = line;
  latest_ = stamp;
  if (untimed_line_ != 0) return;
  if (!is_call && IsEarlier(stamp, starts_[id])) {
    Refuse(line, "the time goes backwards: the operation returns, at ", Describe(time),
           ", before it is called");
  }
  (is_call ? starts_ : ends_).push_back(stamp);
}

std::optional<uint32_t> Intervals::FindBackwardEvent() const {
  if (backward_line_ == 0) return std::nullopt;
  if (untimed_line_ != 0) {
    Refuse(backward_line_, "the time goes backwards, and events cannot be ordered by it, since ",
           "that on line ", untimed_line_, " has none");
  }
  // By the time of day alone, a run past midnight looks just so.
  if (notation_ == Notation::kTimeOfDay) {
    Refuse(backward_line_, "the time goes backwards; sort the events, or give each its date");
  }
  return backward_line_;
}

bool Intervals::Order(std::vector<Operation>& operations, bool touching_is_ordered,
                      bool names_processes) {
  if (thousands_line_ != 0 && has_small_integer_ && !rules_out_thousands_) {
    Refuse(thousands_line_,
           "a time here may be a fraction or have a thousands separator; write times without "
           "separators, or all with the same number of decimals");
  }
  SortStamps(starts_);
  SortStamps(ends_);
  constexpr int64_t kHalfADay = 12 * 60 * 60;
  if (notation_ == Notation::kTimeOfDay && !starts_.empty() &&
      starts_.back().whole - starts_.front().whole > kHalfADay) {
    Refuse(operations[starts_.front().id].call_line,
           "the times of day span over 12 hours, and may cross midnight; give each its date");
  }

  EventNumberer events(operations, names_processes);
  events.Reserve(operations.size());
  BusyProcesses busy(operations);
  bool touches = false;
  std::span<const Stamp> starts = starts_;
  std::span<const Stamp> ends = ends_;
  while (!starts.empty() || !ends.empty()) {
    const Stamp now =
        ends.empty() || (!starts.empty() && IsEarlier(starts[0], ends[0])) ? starts[0] : ends[0];
    const auto take_instant = [&](std::span<const Stamp>& stamps) {
      // In an unsorted file each operation is a cache miss.
      constexpr size_t kAhead = 16;
      if (stamps.size() > kAhead) __builtin_prefetch(&operations[stamps[kAhead].id].call, 1);
      size_t count = 0;
      while (count < stamps.size() && !IsEarlier(now, stamps[count])) ++count;
      return std::exchange(stamps, stamps.subspan(count)).first(count);
    };
    const std::span<const Stamp> calls = take_instant(starts);
    const std::span<const Stamp> returns = take_instant(ends);
    if (calls.empty() || returns.empty()) {
      for (const Stamp& call : calls) events.Call(call.id);
      for (const Stamp& ret : returns) events.Return(ret.id);
    } else {
      touches |= events.Instant(calls, returns, touching_is_ordered);
    }
    if (!names_processes) continue;
    for (const Stamp& ret : returns) busy.Return(ret.id);
    for (const bool lasting : {false, true}) {
      for (const Stamp& call : calls) {
        const Operation& operation = operations[call.id];
        const bool lasts = operation.ret == kNotNumberedYet;
        if (lasts == lasting) busy.Call(call.id, lasts);
      }
    }
  }
  starts_ = {};
  ends_ = {};
  starts_.shrink_to_fit();
  ends_.shrink_to_fit();
  Rearrange(operations, events.TakeOrder());
  if (names_processes) SetAsideAbandonedCalls(operations);
  return touches;
}

void AssignProcesses(std::vector<Operation>& operations) {
  using Busy = std::pair<EventIndex, int32_t>;
  std::priority_queue<Busy, std::vector<Busy>, std::greater<>> busy;
  std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> idle;
  for (Operation& operation : operations) {
    for (; !busy.empty() && busy.top().first < operation.call; busy.pop()) {
      idle.push(busy.top().second);
    }
    operation.process = idle.empty() ? static_cast<int32_t>(busy.size()) : idle.top();
    if (!idle.empty()) idle.pop();
    busy.emplace(operation.ret, operation.process);
  }
}

}  // namespace qqc::formats
