#include "harness/tool/paper/small_histories.h"

#include <algorithm>
#include <cstddef>
#include <vector>

#include "absl/strings/str_cat.h"

namespace qqc::tool::paper {
namespace {

// Fills in one history by backtracking: intervals, then methods or objects, then results. Each
// stage returns true once the wanted history is complete.
class HistoryBuilder {
 public:
  HistoryBuilder(const HistorySpace& space, uint32_t size,
                 const std::function<bool(const History&)>& visit)
      : space_(space), size_(size), visit_(visit) {
    for (uint32_t i = 0; space.objects > 1 && i < space.objects; ++i) {
      history_.objects.push_back(Value::Int(i));
    }
    operations_.reserve(size);
  }

  bool PlaceEvent(EventIndex event) {
    if (event == 2 * size_) return ChooseCall(0);
    for (size_t i = 0; i < operations_.size(); ++i) {
      if (!operations_[i].pending()) continue;
      operations_[i].ret = event;
      if (PlaceEvent(event + 1)) return true;
      operations_[i].ret = kNeverReturns;
    }
    if (operations_.size() == size_) return false;
    Operation called;
    called.call = event;
    called.process = NextProcess();
    operations_.push_back(called);
    if (PlaceEvent(event + 1)) return true;
    operations_.pop_back();
    return false;
  }

  const History& history() const { return history_; }

 private:
  int32_t NextProcess() const {
    if (space_.thread_each) return static_cast<int32_t>(operations_.size());
    int32_t process = 0;
    const auto busy = [&](const Operation& o) { return o.pending() && o.process == process; };
    while (std::any_of(operations_.begin(), operations_.end(), busy)) ++process;
    return process;
  }

  bool ChooseCall(size_t i) {
    if (i == size_) return space_.kind == SpecKind::kCounter ? ChooseCount(0) : ChooseRemoved(0);
    Operation& operation = operations_[i];
    operation.result = Value::Nil();
    if (space_.kind == SpecKind::kCounter) {
      for (operation.object = 0; operation.object < space_.objects; ++operation.object) {
        if (ChooseCall(i + 1)) return true;
      }
      return false;
    }
    operation.method = Method::kAdd;
    operation.argument = Value::Int(++added_);
    if (ChooseCall(i + 1)) return true;
    --added_;
    operation.method = Method::kRemove;
    operation.argument = Value::Nil();
    return ChooseCall(i + 1);
  }

  bool ChooseCount(size_t i) {
    if (i == size_) return visit_(history_);
    const auto begin = operations_.begin();
    const uint32_t object = operations_[i].object;
    const auto counts = std::count_if(begin, operations_.end(),
                                      [&](const Operation& o) { return o.object == object; });
    for (int64_t count = 0; count < counts; ++count) {
      const auto has_it = [&](const Operation& o) {
        return o.object == object && o.result == Value::Int(count);
      };
      if (std::any_of(begin, begin + static_cast<ptrdiff_t>(i), has_it)) continue;
      operations_[i].result = Value::Int(count);
      if (ChooseCount(i + 1)) return true;
    }
    return false;
  }

  bool ChooseRemoved(size_t i) {
    if (i == size_) return visit_(history_);
    if (operations_[i].method == Method::kAdd) return ChooseRemoved(i + 1);
    for (int64_t value = 1; value <= added_ + 1; ++value) {
      operations_[i].result = value <= added_ ? Value::Int(value) : Value::Nil();
      if (ChooseRemoved(i + 1)) return true;
    }
    return false;
  }

  const HistorySpace& space_;
  const uint32_t size_;
  const std::function<bool(const History&)>& visit_;
  History history_;
  std::vector<Operation>& operations_ = history_.operations;
  int64_t added_ = 0;
};

}  // namespace

std::string HistorySpace::Describe() const {
  return absl::StrCat(objects > 1 ? absl::StrCat(objects, "-") : "", std::string(SpecName(kind)),
                      " histories of up to ", operations, " operations");
}

HistorySearch FindHistory(const HistorySpace& space,
                          const std::function<bool(const History&)>& wanted) {
  HistorySearch search;
  const std::function<bool(const History&)> visit = [&](const History& history) {
    ++search.visited;
    return wanted(history);
  };
  for (uint32_t size = 1; size <= space.operations && !search.found; ++size) {
    HistoryBuilder builder(space, size, visit);
    if (builder.PlaceEvent(0)) search.found = builder.history();
  }
  return search;
}

}  // namespace qqc::tool::paper
