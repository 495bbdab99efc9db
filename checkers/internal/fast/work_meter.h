#ifndef QQC_CHECKERS_INTERNAL_FAST_WORK_METER_H_
#define QQC_CHECKERS_INTERNAL_FAST_WORK_METER_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/outcome.h"
#include "checkers/internal/work.h"

namespace qqc::internal::fast {

// Counts a search's work, keeps its limits and reports its progress.
class WorkMeter {
 public:
  WorkMeter(const FastRequest& request, size_t operations)
      : options_(request.options), probes_(request.probes), operations_(operations) {}

  uint64_t work() const { return work_; }
  bool exhausted() const { return limit_ != nullptr; }

  // A unit is about the work of looking at one stay.
  void Spend(uint64_t units) {
    work_ += units;
    if (work_ < next_look_) return;
    if (probes_ != nullptr) {
      probes_->work_left -= std::min(probes_->work_left, work_ - next_look_ + kUnitsPerLook);
      if (probes_->work_left == 0) limit_ = "work";
    }
    next_look_ = work_ + kUnitsPerLook;
    if (options_.progress) options_.progress(placed_, operations_);
    if (!SpendWork(options_, kUnitsPerLook / kUnitsPerStep) || OutOfTime(options_)) limit_ = "time";
  }

  void UseMemory(size_t bytes) {
    if (bytes > options_.memory_limit_bytes) limit_ = "memory";
  }

  void SetUnplaced(size_t count) { placed_ = count < operations_ ? operations_ - count : 0; }

  std::string DescribeLimit() const {
    return absl::StrCat("The ", limit_, " limit was reached with about ", placed_, " of ",
                        operations_, " operations in order.");
  }

 private:
  static constexpr uint64_t kUnitsPerLook = 4096;
  static constexpr uint64_t kUnitsPerStep = 16;  // Of the general search.

  const CheckOptions& options_;
  Probes* probes_;
  size_t operations_;
  size_t placed_ = 0;
  uint64_t work_ = 0;
  uint64_t next_look_ = kUnitsPerLook;
  const char* limit_ = nullptr;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_WORK_METER_H_
