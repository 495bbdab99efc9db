// The native form: an object for each event, a line each or all in one array.
//
//   {"process": 0, "type": "invoke", "f": "push", "value": 1}
//
// simdjson parses one object at a time, so memory does not grow with the file and each event knows
// its line. Finding where an object ends is all that is done here.
#include <simdjson.h>

#include <algorithm>

#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"

namespace qqc::formats {
namespace {

using JsonElement = simdjson::dom::element;
using JsonType = simdjson::dom::element_type;

static_assert(TextInput::kPadding >= simdjson::SIMDJSON_PADDING);

// Turns an object's values into scalars. simdjson would round a number with a point or an exponent,
// so those are read from the text, where they stand in the order in which they are visited.
class JsonValues {
 public:
  explicit JsonValues(std::string_view object) : rest_(object) {}

  // The items of lists are kept in `lists`, if that is given.
  Scalar Read(JsonElement element, Record* lists) {
    switch (element.type()) {
      case JsonType::INT64:
        return Scalar::Int(element.get_int64().value_unsafe());
      case JsonType::STRING:
        return Scalar::Text(element.get_string().value_unsafe());
      case JsonType::NULL_VALUE:
        return Scalar::Of(Scalar::Kind::kNil);
      case JsonType::BOOL:
        return Scalar::Bool(element.get_bool().value_unsafe());
      case JsonType::DOUBLE:
        return ReadDecimal();
      case JsonType::UINT64:
        return Scalar::Of(Scalar::Kind::kOutOfRange);
      case JsonType::ARRAY:
        return ReadArray(element.get_array().value_unsafe(), lists);
      default:
        const simdjson::dom::object object = element.get_object().value_unsafe();
        for (const auto [key, value] : object) Read(value, nullptr);
        return Scalar::Of(Scalar::Kind::kCompound);
    }
  }

 private:
  Scalar ReadArray(simdjson::dom::array array, Record* lists) {
    const size_t start = lists != nullptr ? lists->StartList() : 0;
    for (const JsonElement element : array) {
      const Scalar item = Read(element, lists);
      if (lists != nullptr) lists->AddItem(item);
    }
    return lists != nullptr ? lists->EndList(start) : Scalar::Of(Scalar::Kind::kCompound);
  }

  Scalar ReadDecimal() {
    std::string_view number;
    while (!rest_.empty() && number.find_first_of(".eE") == number.npos) {
      size_t length = 1;
      if (rest_[0] == '"') {
        while (rest_[length] != '"') length += rest_[length] == '\\' ? 2U : 1U;
        ++length;
      } else if (rest_[0] == '-' || IsDigit(rest_[0])) {
        number = rest_.substr(0, length = rest_.find_first_not_of("0123456789+-.eE"));
      }
      rest_.remove_prefix(length);
    }
    // JSON has no thousands separators, so 1.000 is 1.
    Scalar scalar = ReadNumber(number);
    if (MayGroupThousands(number)) {
      scalar.text = {};
      if (scalar.nanos == 0) scalar.kind = Scalar::Kind::kInt;
    }
    return scalar;
  }

  std::string_view rest_;
};

// The length of the object that starts `text`, or 0 if it goes on.
size_t JsonObjectLength(std::string_view text, uint32_t line) {
  size_t depth = 0;
  bool in_string = false;
  char last = '\0';
  for (size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (in_string) {
      if (c == '\n') Refuse(line, "malformed JSON: a string does not end on its line");
      in_string = c != '"';
      if (c == '\\') ++i;
    } else if (c == '{' || c == '[') {
      if (depth == 1 && last != ':') Refuse(line, "malformed JSON: the object does not end");
      if (++depth > kMaxNesting) Refuse(line, "nesting deeper than the limit of ", kMaxNesting);
    } else if (c == '}' || c == ']') {
      if (--depth == 0) return i + 1;
    } else {
      in_string = c == '"';
    }
    if (c != '\n' && !IsBlank(c)) last = c;
  }
  return 0;
}

std::string_view DescribeJsonError(simdjson::error_code error) {
  switch (error) {
    case simdjson::NUMBER_ERROR:
    case simdjson::NUMBER_OUT_OF_RANGE:
      return "a number is malformed, or out of range for 64 bits";
    case simdjson::UTF8_ERROR:
      return "the text is not valid UTF-8; save the file as UTF-8";
    case simdjson::STRING_ERROR:
    case simdjson::UNESCAPED_CHARS:
      return "malformed JSON: a string has a bad escape or a control character";
    default:
      return "malformed JSON (a stray or missing comma, a comment, or a bare word such as NaN?)";
  }
}

class JsonReader {
 public:
  JsonReader(TextInput& input, Assembler& assembler) : input_(input), assembler_(assembler) {
    // simdjson counts the document itself as a level.
    if (parser_.allocate(1 << 10, kMaxNesting + 1) != simdjson::SUCCESS) throw std::bad_alloc();
  }

  size_t ReadObject(std::string_view text) {
    // Nearly every object ends at its first closing brace, and if it parses then it did.
    size_t length = nests_ ? 0 : text.find('}') + 1;
    JsonElement root;
    if (length == 0 || Parse(text.substr(0, length), root) != simdjson::SUCCESS) {
      const size_t guess = length;
      length = JsonObjectLength(text, input_.line());
      if (length == 0) return 0;
      nests_ |= guess != 0;
      if (const simdjson::error_code error = Parse(text.substr(0, length), root)) {
        Refuse(input_.line(), DescribeJsonError(error), " in ", Excerpt(text.substr(0, length)));
      }
    }
    if (!root.is_object()) Refuse(input_.line(), "expected a JSON object");

    record_.Reset(input_.line());
    const simdjson::dom::object object = root.get_object().value_unsafe();
    JsonValues values(text.substr(0, length));
    for (const auto [key, value] : object) {
      const std::optional<FieldName> name = names_.Find(key);
      record_.Put(name, key, values.Read(value, Record::KeepsLists(name) ? &record_ : nullptr));
    }
    record_.Complete();
    assembler_.Add(record_);
    // A semicolon after an object separates: it does not start a comment that hides the next.
    size_t next = length;
    while (next < text.size() && IsBlank(text[next])) ++next;
    return text.substr(next).starts_with(';') ? next + 1 : length;
  }

 private:
  simdjson::error_code Parse(std::string_view text, JsonElement& root) {
    return parser_.parse(text.data(), text.size(), /*realloc_if_needed=*/false).get(root);
  }

  TextInput& input_;
  Assembler& assembler_;
  simdjson::dom::parser parser_;
  FieldNameCache names_;
  Record record_;
  bool nests_ = false;
};

HistoryFile ReadJson(TextInput& input, Assembler& assembler) {
  JsonReader reader(input, assembler);
  ReadMaps(input, assembler, [&](std::string_view text) { return reader.ReadObject(text); });
  return assembler.Finish();
}

void WriteJsonObjects(HistoryWriter& writer, std::string_view between) {
  writer.RequireSequentialProcesses();
  const History& history = writer.history();
  for (const std::string& text : history.strings) {
    if (!simdjson::validate_utf8(text)) Refuse(0, Excerpt(text), ", which is not UTF-8");
  }
  std::string_view before;
  if (writer.NeedsSpec()) {
    writer.Write(R"({"version": 1, "spec": ")", SpecName(writer.spec()), "\"}");
    before = between;
  }
  support::ForEachEvent(writer.history(), [&](OperationId id, bool is_call) {
    const Operation& operation = writer.history().operations[id];
    writer.Write(std::exchange(before, between), R"({"process": )", operation.process,
                 R"(, "type": ")", support::EventTypeName(is_call), R"(", "f": ")",
                 writer.Name(operation), "\", ");
    if (!history.objects.empty()) {
      writer.Write("\"", writer.ObjectField(),
                   "\": ", writer.Typed(history.objects[operation.object], HistoryWriter::kJson),
                   ", ");
    }
    writer.Write(R"("value": )", writer.EventValue(operation, is_call, HistoryWriter::kJson), "}");
  });
}

void WriteJsonLines(HistoryWriter& writer) {
  WriteJsonObjects(writer, "\n");
  writer.Write("\n");
}

void WriteJsonArray(HistoryWriter& writer) {
  writer.Write("[\n");
  WriteJsonObjects(writer, ",\n");
  writer.Write("\n]\n");
}

bool RecognizesJsonLines(std::string_view head) { return FirstLine(head).starts_with('{'); }

bool RecognizesJsonArray(std::string_view head) {
  const std::string_view first = SkipToFirstMap(head);
  return FirstLine(head).starts_with('[') &&
         (first.empty() || first.starts_with('{') || first.starts_with(']'));
}

}  // namespace

const Format kJsonLinesFormat = {HistoryFormat::kJsonLines, "jsonl", RecognizesJsonLines, ReadJson,
                                 WriteJsonLines};
const Format kJsonArrayFormat = {HistoryFormat::kJsonArray, "json", RecognizesJsonArray, ReadJson,
                                 WriteJsonArray};

}  // namespace qqc::formats
