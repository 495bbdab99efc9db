// The paper's bracket notation, which checkers/bracket.h parses and prints.
#include <algorithm>
#include <optional>
#include <string>

#include "absl/strings/ascii.h"
#include "checkers/bracket.h"
#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"

namespace qqc::formats {
namespace {

constexpr bool SeparatesLabels(char c) {
  return IsBlank(c) || c == '\n' || c == ',' || c == '[' || c == ']';
}

bool IsBracketLabel(std::string_view label) {
  const bool has_sign = TakePrefix(label, "+") || TakePrefix(label, "-");
  if (label == "?" || label == "_") return true;
  label = WithoutPrefix(label, "-");
  return !label.empty() && std::all_of(label.begin(), label.end(), [has_sign](char c) {
    const auto byte = static_cast<unsigned char>(c);
    return IsDigit(c) ||
           (has_sign && (absl::ascii_isalpha(byte) || c == '_' || c == '.' || byte >= 0x80));
  });
}

// By its first labels, so that the parser gets to name a fault further on.
bool RecognizesBrackets(std::string_view head) {
  const std::string_view line = WithoutTrailingComment(FirstLine(head));
  std::string_view rest = line;
  const std::string_view first = ConsumeWord<SeparatesLabels>(rest);
  if (!IsBracketLabel(first)) return false;
  const std::string_view second = ConsumeWord<SeparatesLabels>(rest);
  return !IsDigit(line[0]) || second.empty() || IsBracketLabel(second);
}

// Keeps the lines where they are, and leaves out comments of every style. A line may be of any
// length, since a whole history often stands on one.
std::string ReadLabels(TextInput& input) {
  std::string text(input.line() - 1, '\n');
  for (; !input.Peek(1).empty(); input.Consume(input.window().size())) text += input.window();
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find('\n', start), text.size());
    const std::string_view line = Trim(std::string_view(text).substr(start, end - start));
    const size_t first = static_cast<size_t>(line.data() - text.data());
    const size_t kept = StartsComment(line) ? 0 : WithoutTrailingComment(line).size();
    std::fill(text.data() + start, text.data() + first, ' ');
    std::fill(text.data() + first + kept, text.data() + end, ' ');
    start = end + 1;
  }
  return text;
}

// Only a counter has labels without a sign, or with two.
bool ShowsCounter(std::string_view text) {
  for (std::string_view label; !(label = ConsumeWord<SeparatesLabels>(text)).empty();) {
    if (IsDigit(label[0]) || label == "?" || label.substr(1).starts_with('-')) return true;
  }
  return false;
}

HistoryFile ReadBrackets(TextInput& input, Assembler& assembler) {
  const uint32_t first_line = input.line();
  const std::string text = ReadLabels(input);
  if (!assembler.spec() && !ShowsCounter(text)) {
    Refuse(first_line, "bracket notation does not show what kind of object this is; give --spec");
  }
  const SpecKind spec = assembler.spec().value_or(SpecKind::kCounter);
  absl::StatusOr<History> history = ParseBracketNotation(text, spec);
  if (!history.ok()) Refuse(0, history.status().message());
  return assembler.Finish(*std::move(history), spec);
}

void WriteBrackets(HistoryWriter& writer) {
  writer.RequireOneObject();
  if (writer.history().operations.empty()) Refuse(0, "a history without operations");
  const std::optional<std::string> text = ToBracketNotation(writer.history(), writer.spec());
  if (!text) {
    Refuse(0,
           "this history: it has only increments, decrements, additions and removals of integers "
           "and plain words, and equal calls return in the order in which they were made");
  }
  writer.Write("# ", SpecName(writer.spec()), "\n", *text, "\n");
}

}  // namespace

const Format kBracketFormat = {HistoryFormat::kBrackets, "brackets", RecognizesBrackets,
                               ReadBrackets, WriteBrackets};

}  // namespace qqc::formats
