// Turns the timestamps of operations or events into one order of calls and returns.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_INTERVALS_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_INTERVALS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "checkers/formats/internal/scalar.h"
#include "checkers/history.h"

namespace qqc::formats {

class Intervals {
 public:
  // The `ret` of an operation that returns, until Order().
  static constexpr EventIndex kNotNumberedYet = kNeverReturns - 1;

  void Reserve(size_t operations);

  // Whether `end` is a way to say that an operation never returned.
  static bool IsOpenEnd(const Scalar& end);

  // Notes the times of the operation `id`. It is pending if `end` is null.
  void Add(OperationId id, const Scalar& start, const Scalar* end, uint32_t line);

  // The same for a call or a return, whose time may be blank. Calls come in the order of their ids.
  void AddEvent(OperationId id, bool is_call, const Scalar& time, uint32_t line) {
    if (!time.blank()) return AddTimedEvent(id, is_call, time, line);
    if (untimed_line_ == 0) untimed_line_ = line;
  }
  // The line of the first event that is earlier than the one before. Refuses it if Order() cannot
  // put that right.
  std::optional<uint32_t> FindBackwardEvent() const;

  // Numbers the calls and returns of `operations`, and sorts them by their calls. Those that were
  // not added are dropped. Returns whether an operation ends just when another starts.
  bool Order(std::vector<Operation>& operations, bool touching_is_ordered, bool names_processes);

  struct Stamp {
    int64_t whole;
    uint32_t nanos;
    OperationId id;
  };

 private:
  enum class Notation : uint8_t { kNumber, kDate, kTimeOfDay };

  void AddTimedEvent(OperationId id, bool is_call, const Scalar& time, uint32_t line);
  Stamp Read(const Scalar& time, const char* name, OperationId id, uint32_t line);

  std::vector<Stamp> starts_;
  std::vector<Stamp> ends_;
  std::optional<Notation> notation_;
  std::optional<Stamp> latest_;
  uint32_t backward_line_ = 0;
  uint32_t untimed_line_ = 0;
  // `999, 1.000, 1.250` are thousands and not fractions; these tell such a file.
  bool has_small_integer_ = false;
  bool rules_out_thousands_ = false;
  uint32_t thousands_line_ = 0;
};

// Gives each operation the lowest process that is free at its call.
void AssignProcesses(std::vector<Operation>& operations);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_INTERVALS_H_
