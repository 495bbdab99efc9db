#include "harness/tool/campaign/wording.h"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "harness/base/counted.h"

namespace qqc::tool::campaign {

std::string CompactCount(double count) {
  if (count < 9999.5) return absl::StrFormat("%.0f", count);
  const char* prefix = "kMGTPE";
  for (count /= 1000; count >= 999.5 && prefix[1] != '\0'; count /= 1000) ++prefix;
  return absl::StrFormat("%.*f%c", count < 9.995 ? 2 : count < 99.95 ? 1 : 0, count, *prefix);
}

std::string CompactDuration(double seconds) {
  if (seconds < 9.95)
    return absl::StrFormat("%.*fs", seconds > 0 && seconds < 0.995 ? 2 : 1, seconds);
  const int64_t whole = std::llround(seconds);
  if (whole < 60) return absl::StrFormat("%ds", whole);
  if (whole < 3600) return absl::StrFormat("%dm%02ds", whole / 60, whole % 60);
  return absl::StrFormat("%dh%02dm", whole / 3600, whole / 60 % 60);
}

std::string CompactlyCounted(uint64_t count, const std::string& one, const std::string& many) {
  return CompactCount(static_cast<double>(count)) + " " + base::NounFor(count, one, many);
}

bool CanRedraw(int descriptor) {
  const char* terminal = std::getenv("TERM");
  return isatty(descriptor) != 0 && (terminal == nullptr || std::string_view(terminal) != "dumb");
}

bool WantsColour(int descriptor) {
  const char* no_colour = std::getenv("NO_COLOR");
  return CanRedraw(descriptor) && (no_colour == nullptr || *no_colour == '\0');
}

std::string Tinted(const std::string& text, Tint tint, bool colour) {
  constexpr std::array kCodes = {"", "1", "31", "32", "33"};
  if (!colour || tint == Tint::kPlain) return text;
  return absl::StrFormat("\x1b[%sm%s\x1b[0m", kCodes[static_cast<size_t>(tint)], text);
}

std::vector<std::string> LayOutTable(const std::vector<TableRow>& rows, bool colour, size_t width) {
  std::vector<size_t> widths;
  for (const TableRow& row : rows) {
    widths.resize(std::max(widths.size(), row.cells.size()));
    for (size_t column = 0; column < row.cells.size(); ++column) {
      widths[column] = std::max(widths[column], row.cells[column].size());
    }
  }
  std::vector<std::string> lines;
  for (const TableRow& row : rows) {
    std::string line;
    for (size_t column = 0; column < row.cells.size(); ++column) {
      const std::string& cell = row.cells[column];
      const std::string padding(widths[column] - cell.size(), ' ');
      const bool left = column == 0 || column + 1 == widths.size();
      line += (left ? cell + padding : padding + cell) + "  ";
    }
    absl::StripTrailingAsciiWhitespace(&line);
    lines.push_back(Tinted(line.substr(0, width), row.tint, colour));
  }
  return lines;
}

}  // namespace qqc::tool::campaign
