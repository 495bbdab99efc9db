#include "checkers/support/text.h"

#include <algorithm>

namespace qqc::support {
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

}  // namespace qqc::support
