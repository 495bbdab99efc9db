#include "checkers/formats/internal/text.h"

#include <algorithm>

#include "absl/strings/ascii.h"

namespace qqc::internal {
namespace {

bool IsContinuationByte(char c) { return (c & 0xC0) == 0x80; }

// The length of the printable character that starts `text`, or 0.
size_t PrintableLength(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return lead >= ' ' && lead != 0x7F ? 1 : 0;
  if (lead < 0xC2 || lead > 0xF4) return 0;
  const size_t length = lead < 0xE0 ? 2 : lead < 0xF0 ? 3 : 4;
  if (text.size() < length || !std::all_of(&text[1], text.data() + length, IsContinuationByte)) {
    return 0;
  }
  const bool is_c1_control = lead == 0xC2 && static_cast<unsigned char>(text[1]) < 0xA0;
  return is_c1_control ? 0 : length;
}

}  // namespace

std::string PrintableLine(std::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const size_t length = PrintableLength(text);
    if (length > 0) {
      printable += text.substr(0, length);
    } else if (text[0] == '\t' || text[0] == '\n') {
      printable += text[0] == '\t' ? "\\t" : "\\n";
    } else {
      Append(printable, "\\x", absl::Hex(static_cast<unsigned char>(text[0]), absl::kZeroPad2));
    }
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return printable;
}

std::string Excerpt(std::string_view text) {
  constexpr size_t kLongest = 60;
  size_t length = std::min(text.size(), kLongest);
  while (length > 0 && length < text.size() && IsContinuationByte(text[length])) --length;
  return Concat("'", PrintableLine(text.substr(0, length)), length < text.size() ? "...'" : "'");
}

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

}  // namespace qqc::internal
