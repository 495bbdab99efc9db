// Takes the text of a history file apart.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_TEXT_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_TEXT_H_

#include <string>
#include <string_view>

#include "absl/strings/match.h"
#include "checkers/support/text.h"

namespace qqc::formats {

using support::Append;
using support::Concat;
using support::Excerpt;
using support::ForAbseil;
using support::PrintableLine;

inline bool Contains(std::string_view text, auto part) { return text.find(part) != text.npos; }

inline bool SameIgnoringCase(std::string_view a, std::string_view b) {
  return a.size() == b.size() && absl::EqualsIgnoreCase(ForAbseil(a), ForAbseil(b));
}

inline bool TakePrefix(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

inline bool TakeSuffix(std::string_view& text, std::string_view suffix) {
  if (!text.ends_with(suffix)) return false;
  text.remove_suffix(suffix.size());
  return true;
}

inline std::string_view WithoutPrefix(std::string_view text, std::string_view prefix) {
  TakePrefix(text, prefix);
  return text;
}

// `text` without the blanks around it, among which are no-break spaces and byte-order marks.
std::string_view TrimUnusual(std::string_view text);
inline std::string_view Trim(std::string_view text) {
  const auto is_plain = [](char c) { return c > ' ' && c < 0x7F; };
  return text.empty() || (is_plain(text.front()) && is_plain(text.back())) ? text
                                                                           : TrimUnusual(text);
}

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

constexpr bool IsSurrogate(char32_t unit) { return unit >= 0xD800 && unit < 0xE000; }
// The character that two UTF-16 surrogates stand for, or 0 if they are no pair.
char32_t JoinSurrogates(char32_t high, char32_t low);
// Stores up to four bytes, and returns their end.
char* EncodeUtf8(char32_t code, char* out);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_TEXT_H_
