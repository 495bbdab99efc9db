#ifndef QQC_HARNESS_BASE_COUNTED_H_
#define QQC_HARNESS_BASE_COUNTED_H_

#include <cstdint>
#include <string>
#include <string_view>

namespace qqc::base {

// "1 thread", "2 threads". `plural` is for a noun that does not just add an s.
inline std::string Counted(uint64_t count, std::string_view noun, std::string_view plural = "") {
  const std::string number = std::to_string(count) + " ";
  if (count == 1) return number + std::string(noun);
  return number + (plural.empty() ? std::string(noun) + "s" : std::string(plural));
}

}  // namespace qqc::base

#endif  // QQC_HARNESS_BASE_COUNTED_H_
