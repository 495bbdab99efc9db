// The clock that the fast checkers share. It counts calls: operation i is called at time i + 1,
// and is due at the number of calls made before it returns. In these terms `lin` gives each
// operation a time between the two, and `qqc` gives it a place in the witness no later than it is
// due.
#ifndef QQC_CHECKERS_INTERNAL_FAST_TIMELINE_H_
#define QQC_CHECKERS_INTERNAL_FAST_TIMELINE_H_

#include <cstdint>
#include <limits>
#include <string>
#include <vector>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal::fast {

using Time = uint32_t;
inline constexpr OperationId kNoOperation = std::numeric_limits<OperationId>::max();

inline Time Distance(Time a, Time b) { return a < b ? b - a : a - b; }

// A history of one object, or a prefix of it.
class Timeline {
 public:
  Timeline(const History& history, SpecKind kind);
  // The first `events` events. Operations that return later are pending in it.
  Timeline Prefix(EventIndex events) const;

  // The operations up to the last quiescent point, each due at the next such point. It is
  // linearizable exactly if the history is quiescently consistent.
  Timeline Phases() const;

  SpecKind kind() const { return kind_; }
  const History& history() const { return *history_; }
  uint32_t size() const { return static_cast<uint32_t>(due_.size()); }
  const Operation& operator[](OperationId id) const { return history_->operations[id]; }

  // Later than every call and return.
  Time never() const { return size() + 1; }
  static Time called(OperationId id) { return id + 1; }
  Time due(OperationId id) const { return due_[id]; }
  bool pending(OperationId id) const { return due_[id] == never(); }
  // Whether `earlier` returns before `later` is called.
  bool Before(OperationId earlier, OperationId later) const { return due(earlier) < called(later); }
  // In the order of their calls.
  const std::vector<OperationId>& pending_calls() const { return pending_calls_; }

  // The operations' numbers at which the history is quiescent, in order and without 0.
  std::vector<Time> QuiescentPoints() const;

  std::string noun() const { return std::string(SpecName(kind_)); }
  std::string Describe(OperationId id) const;
  std::string DescribeAll(const std::vector<OperationId>& ids) const;

 private:
  Timeline(const History* history, SpecKind kind) : history_(history), kind_(kind) {}

  const History* history_;
  SpecKind kind_;
  std::vector<Time> due_;
  std::vector<OperationId> pending_calls_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_TIMELINE_H_
