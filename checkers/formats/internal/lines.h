// What the formats have in common around their records: comments, words, and lists of maps.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_LINES_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_LINES_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "absl/functional/function_ref.h"
#include "checkers/formats/internal/assembler.h"
#include "checkers/formats/internal/text_input.h"

namespace qqc::formats {

// The first line of `text`, trimmed.
std::string_view FirstLine(std::string_view text);

constexpr bool IsDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool IsBlank(char c) { return c == ' ' || c == '\t'; }
constexpr bool IsWordSeparator(char c) { return IsBlank(c) || c == ',' || c == ';' || c == '|'; }

// Takes the next word off `text`. Empty at its end.
template <bool (*kSeparates)(char) = IsWordSeparator>
std::string_view ConsumeWord(std::string_view& text) {
  size_t begin = 0;
  while (begin < text.size() && kSeparates(text[begin])) ++begin;
  size_t end = begin;
  while (end < text.size() && !kSeparates(text[end])) ++end;
  const std::string_view word = text.substr(begin, end - begin);
  text.remove_prefix(end);
  return word;
}

// Whether trimmed `text` starts with #, //, ; or a code fence. EDN's #tag{, #:ns{ and #_ do not
// count.
bool StartsComment(std::string_view text);

// `text` without a comment that follows a blank.
std::string_view WithoutTrailingComment(std::string_view text);

// Passes on what a comment such as `# stack` or `# @object atomic-queue` says of the object.
void ReadDirective(std::string_view comment, uint32_t line, Assembler& assembler);

// Consumes lines up to one that is neither blank nor a comment, and gives that one trimmed.
bool NextContentLine(TextInput& input, Assembler& assembler, TextInput::Line& line);

// Whether a line that no reader understands may be a damaged operation, and not mere prose.
bool CouldBeOperation(std::string_view line);

// The text from the first map on, past blanks, comments and one opening bracket.
std::string_view SkipToFirstMap(std::string_view head);

// Reads maps that follow one another, bare or in one list. `read_map` is given text that starts
// with one, and returns its length, or 0 if the text ends too early.
void ReadMaps(TextInput& input, Assembler& assembler,
              absl::FunctionRef<size_t(std::string_view)> read_map);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_LINES_H_
