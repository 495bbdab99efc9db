// Builds messages, from std::string_view too, which Debian's build of Abseil does not take.
#ifndef QQC_CHECKERS_SUPPORT_TEXT_H_
#define QQC_CHECKERS_SUPPORT_TEXT_H_

#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"

namespace qqc::support {

inline absl::string_view ForAbseil(std::string_view text) { return {text.data(), text.size()}; }
template <typename Other>
const Other& ForAbseil(const Other& other) {
  return other;
}

template <typename... Parts>
std::string Concat(const Parts&... parts) {
  return absl::StrCat(ForAbseil(parts)...);
}

template <typename... Parts>
void Append(std::string& text, const Parts&... parts) {
  absl::StrAppend(&text, ForAbseil(parts)...);
}

// `text` with control characters and malformed UTF-8 escaped, so that a terminal only shows it.
std::string PrintableLine(std::string_view text);

// The start of a piece of the input, printable and in quotes.
std::string Excerpt(std::string_view text);

}  // namespace qqc::support

#endif  // QQC_CHECKERS_SUPPORT_TEXT_H_
