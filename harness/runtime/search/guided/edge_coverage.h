// Tells whether an execution took a branch of the code, or took it a number of times, as none did
// before. libFuzzer reads the same counters, but only for the few executions that it is handed.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_GUIDED_EDGE_COVERAGE_H_
#define QQC_HARNESS_RUNTIME_SEARCH_GUIDED_EDGE_COVERAGE_H_

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <vector>

namespace qqc::runtime::search::guided {

class EdgeCoverage {
 public:
  explicit EdgeCoverage(std::span<uint8_t> counters)
      : counters_(counters), highest_(counters.size()) {}

  void Clear() { std::ranges::fill(counters_, 0); }

  // Since Clear(). A count is new once it is past the classes of the earlier ones.
  bool Observe() {
    const uint8_t* const counts = counters_.data();
    uint8_t* const highest = highest_.data();
    uint8_t excess = 0;
    for (size_t i = 0; i < counters_.size(); ++i) {
      excess |= static_cast<uint8_t>(std::max(counts[i], highest[i]) - highest[i]);
    }
    if (excess == 0) return false;
    for (size_t i = 0; i < counters_.size(); ++i) {
      highest[i] = std::max(highest[i], TopOfClass(counts[i]));
    }
    return true;
  }

 private:
  // libFuzzer's classes are 1, 2, 3, 4 to 7, 8 to 15, 16 to 31, 32 to 127, and the rest.
  static uint8_t TopOfClass(uint8_t count) {
    if (count >= 32) return count < 128 ? 127 : 255;
    return count < 4 ? count : static_cast<uint8_t>(2 * std::bit_floor(count) - 1);
  }

  std::span<uint8_t> counters_;
  std::vector<uint8_t> highest_;
};

}  // namespace qqc::runtime::search::guided

#endif  // QQC_HARNESS_RUNTIME_SEARCH_GUIDED_EDGE_COVERAGE_H_
