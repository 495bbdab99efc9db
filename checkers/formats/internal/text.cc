#include "checkers/formats/internal/text.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace qqc::formats {

std::string_view TrimUnusual(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\xC2\xA0";
  while (!text.empty()) {
    if (absl::ascii_isspace(static_cast<unsigned char>(text.front()))) {
      text.remove_prefix(1);
    } else if (!TakePrefix(text, kByteOrderMark) && !TakePrefix(text, kNoBreakSpace)) {
      break;
    }
  }
  while (!text.empty()) {
    if (absl::ascii_isspace(static_cast<unsigned char>(text.back()))) {
      text.remove_suffix(1);
    } else if (!TakeSuffix(text, kNoBreakSpace)) {
      break;
    }
  }
  return text;
}

char32_t JoinSurrogates(char32_t high, char32_t low) {
  if ((high & 0xFC00) != 0xD800 || (low & 0xFC00) != 0xDC00) return 0;
  return 0x10000 + ((high & 0x3FF) << 10 | (low & 0x3FF));
}

char* EncodeUtf8(char32_t code, char* out) {
  constexpr char32_t kLeads[] = {0x00, 0xC0, 0xE0, 0xF0};
  int rest = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  *out++ = static_cast<char>(kLeads[rest] | code >> (6 * rest));
  while (rest-- > 0) *out++ = static_cast<char>(0x80 | (code >> (6 * rest) & 0x3F));
  return out;
}

}  // namespace qqc::formats
