#ifndef QQC_HARNESS_BASE_STOPWATCH_H_
#define QQC_HARNESS_BASE_STOPWATCH_H_

#include <chrono>
#include <limits>

namespace qqc::base {

inline constexpr double kNever = std::numeric_limits<double>::infinity();

class Stopwatch {
 public:
  double Seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace qqc::base

#endif  // QQC_HARNESS_BASE_STOPWATCH_H_
