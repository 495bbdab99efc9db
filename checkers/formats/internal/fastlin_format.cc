// fastlin's rows, METHOD VALUE START END, in any order. A removal of -1 found the object empty.
//
//   # stack
//   push 1 1 3
//   pop -1 2 4
#include <array>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"

namespace qqc::formats {
namespace {

constexpr int64_t kFastlinEmpty = -1;

struct FastlinRow {
  explicit FastlinRow(std::string_view text)
      : method(ConsumeWord(text)),
        value(ConsumeWord(text)),
        start(ConsumeWord(text)),
        end(ConsumeWord(text)),
        extra(ConsumeWord(text)) {}

  std::string_view method, value, start, end, extra;
};

bool RecognizesFastlin(std::string_view head) {
  const FastlinRow row(FirstLine(head));
  const auto is_number = [](std::string_view word) {
    return ReadNumber(word).kind != Scalar::Kind::kText;
  };
  if (row.end.empty() || !absl::ascii_isalpha(static_cast<unsigned char>(row.method[0]))) {
    return false;
  }
  return is_number(row.start) &&
         (FindVerb(row.method) || (is_number(row.value) && is_number(row.end)));
}

// A set's rows carry the answer in the name: contains_true, contains_false.
void ReadFastlinMethod(std::string_view method, bool is_set, Record& record) {
  const bool says_false = absl::EndsWithIgnoreCase(ForAbseil(method), "_false");
  if (says_false || absl::EndsWithIgnoreCase(ForAbseil(method), "_true")) {
    method = method.substr(0, method.rfind('_'));
    record.Set(Field::kResult) = Scalar::Bool(!says_false);
  } else if (is_set && FindVerb(method) != Verb::kContains) {
    record.Set(Field::kResult) = Scalar::Bool(true);
  }
  record.Set(Field::kFunction) = Scalar::Text(method);
}

bool TakesMinusOneAsEmpty(std::string_view method, uint32_t line) {
  const std::optional<Verb> verb = FindVerb(method);
  const std::optional<Method> meaning =
      verb ? MethodOf(*verb, SpecKind::kPriorityQueue) : std::nullopt;
  if (meaning == Method::kAdd) Refuse(line, "-1 means empty in this format, and cannot be added");
  return meaning.has_value();
}

HistoryFile ReadFastlin(TextInput& input, Assembler& assembler) {
  const bool is_set = assembler.spec() == SpecKind::kSet;
  Record record;
  for (TextInput::Line line; NextContentLine(input, assembler, line);) {
    const FastlinRow row(line.text);
    if (row.end.empty()) {
      Refuse(line.number, "the row ", Excerpt(line.text),
             " is cut short; expected METHOD VALUE START END");
    }
    if (!row.extra.empty() && !StartsComment(row.extra)) {
      if (ReadWord(row.extra).kind == Scalar::Kind::kBool || FindStatusWord(row.extra)) {
        Refuse(line.number, Excerpt(row.extra),
               " may tell how the operation ended; give the rows a header, such as `f value start "
               "end status`");
      }
      assembler.Skip("extra field", line.number);
    }
    record.Reset(line.number);
    ReadFastlinMethod(row.method, is_set, record);
    Scalar& value = record.Set(Field::kValue) = ReadWord(row.value);
    if (value.kind == Scalar::Kind::kInt && value.number == kFastlinEmpty && !is_set &&
        TakesMinusOneAsEmpty(row.method, line.number)) {
      value = Scalar::Of(Scalar::Kind::kNil);
    }
    record.Set(Field::kStart) = ReadNumber(row.start);
    record.Set(Field::kEnd) = ReadNumber(row.end);
    assembler.Add(record);
  }
  return assembler.Finish();
}

void WriteFastlin(HistoryWriter& writer) {
  writer.RequireOneObject();
  if (writer.spec() != SpecKind::kStack && writer.spec() != SpecKind::kQueue) {
    Refuse(0, "a ", SpecName(writer.spec()), ", only a stack or a queue");
  }
  if (writer.history().operations.empty()) Refuse(0, "a history without operations");
  writer.Write("# ", SpecName(writer.spec()), "\n");
  for (const Operation& operation : writer.history().operations) {
    const uint32_t line = operation.call_line;
    const Value value =
        support::ReturnsValue(operation, writer.spec()) ? operation.result : operation.argument;
    if (operation.method == Method::kIsEmpty) Refuse(line, "a test for emptiness");
    if (operation.pending()) Refuse(line, "a call that never returns");
    if (operation.result == Value::Bool(false)) Refuse(line, "an addition that was refused");
    if (value == Value::Int(kFastlinEmpty)) Refuse(line, "the value -1, which there means empty");
    if (!value.is_nil() && value.kind() != Value::Kind::kInt)
      Refuse(line, "a value that is no integer");
    writer.Write(writer.Name(operation), " ", value.is_nil() ? kFastlinEmpty : value.number(), " ",
                 operation.call, " ", operation.ret, "\n");
  }
}

}  // namespace

const Format kFastlinFormat = {HistoryFormat::kFastlin, "fastlin", RecognizesFastlin, ReadFastlin,
                               WriteFastlin};

}  // namespace qqc::formats
