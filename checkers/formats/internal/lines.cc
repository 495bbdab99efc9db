#include "checkers/formats/internal/lines.h"

#include <optional>

#include "absl/strings/ascii.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::formats {
namespace {

bool IsNotAlphanumeric(char c) { return !absl::ascii_isalnum(static_cast<unsigned char>(c)); }
bool IsBlankOrColon(char c) { return IsBlank(c) || c == ':' || c == '='; }

// #_, or a tag and what it marks: #:ns{...}, #Op{...}, #jepsen.history.Op {...}, #history [{...}].
bool StartsEdnDispatch(std::string_view text) {
  if (text.starts_with("#_")) return true;
  size_t end = 1;
  while (end < text.size() &&
         (!IsNotAlphanumeric(text[end]) || Contains(":./-_$*+!?", text[end]))) {
    ++end;
  }
  const std::string_view tag = text.substr(1, end - 1);
  const std::string_view rest = text.substr(end, text.find('\n', end) - end);
  std::string_view form = Trim(rest);
  if (TakePrefix(form, "[") || TakePrefix(form, "(")) form = Trim(form);
  if (tag.empty() || !TakePrefix(form, "{")) return false;
  // `#todo {later}` is a remark.
  return !IsBlank(rest[0]) || tag.find_first_of(":./") != tag.npos || Trim(form).empty() ||
         Trim(form).starts_with(':');
}

// Notes an operation that has been commented out, which is more than a remark.
void PassOverComment(const TextInput::Line& comment, Assembler& assembler) {
  if (CouldBeOperation(comment.text)) assembler.Skip("commented-out line", comment.number);
}

// Consumes blanks, commas and comments. False at the end of the input.
bool SkipToToken(TextInput& input, Assembler& assembler) {
  constexpr size_t kLookahead = 256;
  while (true) {
    const std::string_view text = input.Peek(kLookahead);
    if (text.empty()) return false;
    if (text[0] == '{') return true;
    size_t blanks = 0;
    while (blanks < text.size() &&
           (text[blanks] == '\n' || IsBlank(text[blanks]) || text[blanks] == ',')) {
      ++blanks;
    }
    if (blanks == 0) {
      const std::string_view start = text.substr(0, 3);
      blanks = static_cast<size_t>(Trim(start).data() - start.data());
    }
    if (blanks > 0) {
      input.Consume(blanks);
    } else if (StartsComment(text)) {
      TextInput::Line comment;
      input.NextLine(comment);
      PassOverComment(comment, assembler);
    } else {
      return true;
    }
  }
}

}  // namespace

std::string_view FirstLine(std::string_view text) { return Trim(text.substr(0, text.find('\n'))); }

bool StartsComment(std::string_view text) {
  if (text.starts_with('#')) return !StartsEdnDispatch(text);
  return text.starts_with(';') || text.starts_with("//") || text.starts_with("```");
}

std::string_view WithoutTrailingComment(std::string_view text) {
  for (size_t i = 1; i < text.size(); ++i) {
    if ((text[i] == '#' || text[i] == '/') && IsBlank(text[i - 1]) &&
        (text[i] == '#' || text.substr(i).starts_with("//"))) {
      return Trim(text.substr(0, i));
    }
  }
  return text;
}

void ReadDirective(std::string_view comment, uint32_t line, Assembler& assembler) {
  const size_t start = comment.find_first_not_of("#/; \t");
  if (start == comment.npos || comment.starts_with('`')) return;
  const std::string_view text = comment.substr(start);
  std::string_view name = text;
  const std::string_view keyword = ConsumeWord<IsBlankOrColon>(name);
  const bool is_explicit = SameIgnoringCase(keyword, "@object");
  const bool is_bare = !is_explicit && !SameIgnoringCase(keyword, "spec");
  if (is_bare) name = text;

  const std::optional<SpecKind> spec = support::FindSpec(name);
  // `# mutex` may as well say how a queue was built, and a lock's operations speak for themselves.
  if (is_bare && spec > SpecKind::kCustom) return;
  if (assembler.options().spec) return;
  if (SameIgnoringCase(text, "priorityqueue")) {
    Refuse(line,
           "fastlin's priority queue gives the greatest value first, and qqc's the least; negate "
           "the values and give --spec priority-queue");
  }
  if (spec) {
    assembler.DeclareSpec(*spec, line);
  } else if (is_explicit) {
    Refuse(line, "unknown kind of object ", Excerpt(Trim(name)), "; give --spec");
  }
}

bool NextContentLine(TextInput& input, Assembler& assembler, TextInput::Line& line) {
  while (input.NextLine(line)) {
    line.text = Trim(line.text);
    if (line.text.empty()) continue;
    if (!StartsComment(line.text)) return true;
    PassOverComment(line, assembler);
    // Further down, `# queue` may be a remark, but files that were joined keep their `@object`.
    if (Contains(line.text, "@object")) ReadDirective(line.text, line.number, assembler);
  }
  return false;
}

bool CouldBeOperation(std::string_view line) {
  if (line.find_first_of("{}") != line.npos) return true;
  size_t verbs = 0;
  size_t numbers = 0;
  size_t event_types = 0;
  size_t others = 0;
  std::string_view rest = line;
  for (std::string_view word; !(word = ConsumeWord<IsNotAlphanumeric>(rest)).empty();) {
    ++(IsDigit(word[0])      ? numbers
       : FindVerb(word)      ? verbs
       : FindEventType(word) ? event_types
                             : others);
  }
  if (verbs + event_types == 0) {
    // A row whose name is damaged. A date has numbers too, but they do not stand alone.
    size_t cells = 0;
    rest = line;
    for (std::string_view word; !(word = ConsumeWord(rest)).empty();) {
      cells += ReadNumber(word).kind == Scalar::Kind::kInt ? 1 : 0;
    }
    return cells >= 2 && cells > others;
  }
  return numbers > others || (verbs > 0 && event_types > 0 && others <= 1);
}

std::string_view SkipToFirstMap(std::string_view head) {
  head = Trim(head);
  if (!TakePrefix(head, "[") && !TakePrefix(head, "(")) return head;
  while (StartsComment(head = Trim(head)))
    head.remove_prefix(std::min(head.find('\n'), head.size()));
  return head;
}

void ReadMaps(TextInput& input, Assembler& assembler,
              absl::FunctionRef<size_t(std::string_view)> read_map) {
  SkipToToken(input, assembler);
  const uint32_t list_line = input.line();
  const std::string_view first = input.window();
  const char closer = first.starts_with('[') ? ']' : first.starts_with('(') ? ')' : '\0';
  if (closer != '\0') input.Consume(1);

  while (SkipToToken(input, assembler)) {
    const char next = input.window()[0];
    if (next == closer) {
      input.Consume(1);
      if (!SkipToToken(input, assembler)) return;
      Refuse(input.line(), Excerpt(FirstLine(input.window())), " follows the end of the list");
    }
    if (next != '{' && next != '#') {
      Refuse(input.line(), "expected an event in { }, found ", Excerpt(FirstLine(input.window())));
    }
    size_t length = 0;
    while ((length = read_map(input.window())) == 0) {
      if (!input.Grow()) {
        Refuse(input.line(), "the file is cut short: the record that starts here does not end");
      }
    }
    input.CheckRecordSize(length);
    // Taking the line's end along saves most records a turn of SkipToToken().
    input.Consume(length + (input.window().substr(length).starts_with('\n') ? 1 : 0));
  }
  if (closer != '\0') {
    Refuse(input.line(), "the file is cut short: the list that starts on line ", list_line,
           " does not end");
  }
}

}  // namespace qqc::formats
