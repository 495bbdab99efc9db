// Reads a command line as libFuzzer does.
#ifndef QQC_HARNESS_RUNTIME_JOBS_LIBFUZZER_FLAGS_H_
#define QQC_HARNESS_RUNTIME_JOBS_LIBFUZZER_FLAGS_H_

#include <charconv>
#include <span>
#include <string>
#include <string_view>

namespace qqc::runtime::jobs {

// Whether the last "-NAME=NUMBER" has a number other than 0.
inline bool IsFlagOn(std::span<const std::string> flags, std::string_view name) {
  const auto read = [](const std::string& flag, std::string_view wanted, int& number) {
    if (!flag.starts_with("-" + std::string(wanted) + "=")) return;
    number = 0;
    std::from_chars(flag.data() + wanted.size() + 2, flag.data() + flag.size(), number);
  };
  int value = 0;
  int ignores_the_rest = 0;
  for (const std::string& flag : flags) {
    read(flag, name, value);
    read(flag, "ignore_remaining_args", ignores_the_rest);
    if (ignores_the_rest != 0) break;
  }
  return value != 0;
}

// Whether libFuzzer will merge folders of inputs, and not fuzz.
inline bool AsksForMerge(std::span<const std::string> flags) {
  return IsFlagOn(flags, "merge") || IsFlagOn(flags, "set_cover_merge") ||
         IsFlagOn(flags, "merge_inner");
}

}  // namespace qqc::runtime::jobs

#endif  // QQC_HARNESS_RUNTIME_JOBS_LIBFUZZER_FLAGS_H_
