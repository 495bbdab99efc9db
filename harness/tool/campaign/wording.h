// How a campaign writes numbers, times and tables for people.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_WORDING_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_WORDING_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

namespace qqc::tool::campaign {

// "9999", "12.3k", "1.23M", "456G"
std::string CompactCount(double count);
// "0.04s", "12s", "3m05s", "7h59m"
std::string CompactDuration(double seconds);
// "1 worker", "12.3k executions"
std::string CompactlyCounted(uint64_t count, const std::string& one, const std::string& many = "");

enum class Tint : uint8_t { kPlain, kBold, kRed, kGreen, kYellow };

// Whether the descriptor is a terminal that can move its cursor; and one that wants colour.
bool CanRedraw(int descriptor);
bool WantsColour(int descriptor);
std::string Tinted(const std::string& text, Tint tint, bool colour);

struct TableRow {
  std::vector<std::string> cells;
  Tint tint = Tint::kPlain;
};

// A line for each row, cut to `width`. The first and last columns are aligned to the left, and the
// others to the right.
std::vector<std::string> LayOutTable(const std::vector<TableRow>& rows, bool colour,
                                     size_t width = std::string::npos);

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_WORDING_H_
