// Jepsen's log lines, and the same without the logger's prefix, as in its history.txt.
//
//   INFO  jepsen.util - 3	:ok	:cas	[1 2]
//
// A log has other messages too. They are counted in a note, unless they look like an event.
#include <optional>

#include "absl/strings/match.h"
#include "checkers/formats/internal/dates.h"
#include "checkers/formats/internal/edn_parser.h"
#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"

namespace qqc::formats {
namespace {

bool IsProcessWord(std::string_view word) {
  return ReadNumber(word).kind == Scalar::Kind::kInt || SameIgnoringCase(word, ":nemesis");
}

bool IsTypeKeyword(std::string_view word) { return word.starts_with(':') && FindEventType(word); }

// Whether what follows a number makes it a process. INFO in capitals is the logger's.
bool ContinuesAsEvent(std::string_view rest) {
  const std::string_view word = ConsumeWord<IsBlank>(rest);
  return word.empty() || word.starts_with(':') || (word != "INFO" && FindEventType(word));
}

// The part of a log line from the process on, if it is an event or a damaged one.
std::optional<std::string_view> FindLoggedEvent(std::string_view line) {
  std::string_view rest = line;
  std::string_view previous;
  bool starts_message = true;  // Whether `word` is the first of the logger's message.
  bool after_logger = false;
  for (std::string_view word; !(word = ConsumeWord<IsBlank>(rest)).empty(); previous = word) {
    const auto from = [line](std::string_view first) {
      return line.substr(static_cast<size_t>(first.data() - line.data()));
    };
    if (starts_message && IsProcessWord(word) && (after_logger || ContinuesAsEvent(rest))) {
      return from(word);
    }
    // In the maps of Jepsen's own analysis, :type stands before such a keyword.
    if (IsTypeKeyword(word) && !previous.ends_with(":type")) {
      return from(previous.empty() ? word : previous);
    }
    after_logger =
        absl::StartsWithIgnoreCase(ForAbseil(word), "jepsen.util") || (after_logger && word == "-");
    starts_message = after_logger;
  }
  return std::nullopt;
}

bool RecognizesJepsenLog(std::string_view head) {
  const std::string_view line = FirstLine(head);
  return (Contains(line, ':') && FindLoggedEvent(line)) ||
         (Contains(line, " jepsen.") && Contains(line, "INFO"));
}

void ReadLoggedEvent(std::string_view event, uint32_t line, EdnParser& parser, Record& record) {
  record.Reset(line);
  const std::string_view process = ConsumeWord<IsBlank>(event);
  record.Set(Field::kProcess) = Scalar::Text(process);
  if (SameIgnoringCase(process, ":nemesis")) return;
  if (!IsProcessWord(process)) Refuse(line, "the process ", Excerpt(process), " is not an integer");
  record.Set(Field::kType) = Scalar::Text(WithoutPrefix(ConsumeWord<IsBlank>(event), ":"));
  record.Set(Field::kFunction) = Scalar::Text(WithoutPrefix(ConsumeWord<IsBlank>(event), ":"));
  parser.Start(event, line);
  try {
    const Scalar value = parser.ReadValue(record);
    record.Set(Field::kValue) = value;
    const std::string_view error = Trim(event.substr(parser.position()));
    if (error.empty() || StartsComment(error)) return;
    const std::optional<EventType> type = FindEventType(record[Field::kType].text);
    if ((type == EventType::kInvoke || type == EventType::kOk) &&
        value.kind == Scalar::Kind::kText && !value.is_keyword && !Trim(event).starts_with('"') &&
        event[parser.position()] == ' ') {
      Refuse(line, "the value ", Excerpt(Trim(event)), " has several words; put it in quotes");
    }
    record.Set(Field::kError) = Scalar::Text(error);
  } catch (const EdnParser::Truncated&) {
    Refuse(line, "the line is cut short; expected PROCESS :TYPE :F VALUE");
  }
}

HistoryFile ReadJepsenLog(TextInput& input, Assembler& assembler) {
  EdnParser parser;
  Record record;
  bool has_events = false;
  for (TextInput::Line line; NextContentLine(input, assembler, line);) {
    if (const std::optional<std::string_view> event = FindLoggedEvent(line.text)) {
      ReadLoggedEvent(*event, line.number, parser, record);
      const std::string_view date =
          FindDate(line.text.substr(0, static_cast<size_t>(event->data() - line.text.data())));
      if (!date.empty()) record.Set(Field::kTime) = Scalar::Text(date);
      assembler.Add(record);
      has_events = true;
    } else if (Contains(line.text, "jepsen.util") && Contains(line.text, ":type :invoke")) {
      Refuse(line.number, "an event is logged as a map; give the run's history.edn");
    } else if (!line.is_terminated) {
      Refuse(line.number, "the file is cut short in ", Excerpt(line.text));
    } else {
      assembler.Skip("other log line", line.number);
    }
  }
  if (!has_events) Refuse(0, "no line of this log is an event: PROCESS :TYPE :F VALUE");
  return assembler.Finish();
}

void WriteJepsenLog(HistoryWriter& writer) {
  writer.RequireSequentialProcesses();
  writer.RequireOneObject();
  if (writer.history().operations.empty()) Refuse(0, "a history without operations");
  if (writer.NeedsSpec()) writer.Write("# spec: ", SpecName(writer.spec()), "\n");
  support::ForEachEvent(writer.history(), [&](OperationId id, bool is_call) {
    const Operation& operation = writer.history().operations[id];
    writer.Write("INFO  jepsen.util - ", operation.process,
                 is_call ? "\t:invoke\t:" : "\t:ok\t:", writer.Name(operation), "\t",
                 writer.EventValue(operation, is_call, HistoryWriter::kEdn), "\n");
  });
}

}  // namespace

const Format kJepsenLogFormat = {HistoryFormat::kJepsenLog, "jepsen-log", RecognizesJepsenLog,
                                 ReadJepsenLog, WriteJepsenLog};

}  // namespace qqc::formats
