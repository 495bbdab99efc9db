#ifndef QQC_HARNESS_BASE_COUNTED_H_
#define QQC_HARNESS_BASE_COUNTED_H_

#include <cstdint>
#include <string>
#include <string_view>

namespace qqc::base {

// `noun` as it follows `count`. `plural` is for a noun that does not just add an s.
inline std::string NounFor(uint64_t count, std::string_view noun, std::string_view plural = "") {
  if (count == 1) return std::string(noun);
  return plural.empty() ? std::string(noun) + "s" : std::string(plural);
}

// "1 thread", "2 threads"
inline std::string Counted(uint64_t count, std::string_view noun, std::string_view plural = "") {
  return std::to_string(count) + " " + NounFor(count, noun, plural);
}

}  // namespace qqc::base

#endif  // QQC_HARNESS_BASE_COUNTED_H_
