// Finds the first line that some format recognizes. What stands above it is a title, and is passed
// over with a note, unless it could be an operation.
#include <algorithm>
#include <string>

#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"

namespace qqc::formats {
namespace {

constexpr size_t kHeadBytes = 16 << 10;
constexpr uint32_t kMaxTitleLines = 50;

// The formats that share a reader differ only in how they are written.
bool Accepts(const Format& format, const Format* forced) {
  return forced == nullptr || forced->read == format.read;
}

const Format* Recognize(std::string_view head, const Format* forced) {
  for (const Format* format : kFormats) {
    if (Accepts(*format, forced) && format->recognizes(head)) return format;
  }
  return nullptr;
}

}  // namespace

const Format& DetectFormat(TextInput& input, Assembler& assembler) {
  const auto is_forced = [&](const Format* format) {
    return format->id == assembler.options().format;
  };
  const auto* const chosen = std::find_if(kFormats.begin(), kFormats.end(), is_forced);
  const Format* const forced = chosen == kFormats.end() ? nullptr : *chosen;

  uint32_t titles = 0;
  uint32_t first_title_line = 0;
  std::string first_title;
  while (titles <= kMaxTitleLines) {
    const std::string_view head = input.Peek(kHeadBytes).substr(0, kHeadBytes);
    if (head.empty()) break;
    const std::string_view start = FirstLine(head);
    const bool is_comment = StartsComment(start);
    // Some programs write a table's header as a comment, and it may start with an empty cell.
    const Format* const found = start.empty() ? nullptr : Recognize(head, forced);
    if (found != nullptr && (!is_comment || found->read == kCsvFormat.read)) return *found;
    if (!is_comment && CouldBeOperation(start)) {
      if (forced != nullptr) return *forced;
      Refuse(input.line(), Excerpt(start),
             " could be an operation, but is in no known format; a table needs a header such as "
             "`process,f,value,start,end`");
    }

    TextInput::Line line;
    input.NextLine(line);
    const std::string_view text = Trim(line.text);
    if (is_comment) {
      ReadDirective(text, line.number, assembler);
    } else if (!text.empty()) {
      assembler.Skip("title line", line.number);
      if (titles++ > 0) continue;
      first_title = Excerpt(text);
      first_title_line = line.number;
    }
  }
  if (titles == 0) {
    throw Refusal(0, "the file is empty, or holds only comments",
                  absl::StatusCode::kFailedPrecondition);
  }
  if (forced != nullptr)
    Refuse(first_title_line, first_title, " is not in the format ", forced->name);
  Refuse(first_title_line, first_title, " does not start a history in any known format");
}

}  // namespace qqc::formats
