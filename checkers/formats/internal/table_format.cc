// CSV and TSV with a header: a row for each operation, in any order, or a row for each event.
//
//   process,f,value,start,end
//   0,push,1,10,25
//   1,pop,1,12,30
#include <algorithm>
#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "checkers/formats/internal/edn_parser.h"
#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"
#include "checkers/formats/internal/table_header.h"
#include "checkers/support/synonyms.h"

namespace qqc::formats {
namespace {

std::optional<char> TableSeparator(std::string_view head) {
  const std::optional<TableHeader> header = FindTableHeader(head.substr(0, head.find('\n')));
  return header ? std::optional(header->separator) : std::nullopt;
}

class TableReader {
 public:
  TableReader(TextInput& input, Assembler& assembler, const TableHeader& header)
      : input_(input),
        assembler_(assembler),
        header_(header),
        splitter_(header.separator),
        name_column_(header.Find(Field::kFunction).value()),
        start_column_(header.Find(Field::kStart)) {
    for (size_t column = 0; column < header.columns.size(); ++column) {
      const std::optional<FieldName> name = header.columns[column].field;
      // A row may stop before its remarks.
      if (name && name->field < Field::kSpec && name->field != Field::kError) {
        needed_width_ = column + 1;
      }
    }
  }

  void ReadRows() {
    bool is_first = true;
    for (TextInput::Line line; input_.NextLine(line);) {
      if (IsFiller(line)) continue;
      const uint32_t number = line.number;
      if (!splitter_.Split(line.text)) SplitAcrossLines(line);
      if (std::exchange(is_first, false) && IsRowOfUnits()) {
        CheckUnits(number);
        assembler_.Skip("row of units", number);
      } else if (IsHeaderAgain()) {
        assembler_.Skip("repeated header", number);
      } else {
        CheckWidth(number, line.is_terminated);
        AddRow(number);
      }
    }
  }

  // The first row that starts as a comment does, or 0.
  uint32_t marked_line() const { return marked_line_; }

 private:
  // A blank line, a comment, a rule or a row of empty cells.
  bool IsFiller(const TextInput::Line& line) {
    const std::string_view text = Trim(line.text);
    if (!text.empty() && IsDigit(text[0])) return false;
    if (text.find_first_not_of(",;|\t \"-+:=") == text.npos) return true;
    const bool starts_with_empty_cell = line.text[0] == header_.separator && line.text[0] != ' ';
    if (starts_with_empty_cell || (!text.starts_with('#') && !StartsComment(text))) return false;
    if (ReadWord(text.substr(0, text.find(header_.separator))).kind == Scalar::Kind::kInvalid) {
      return false;
    }
    if (IsRow(text) && FirstCellMayBeData(text, line.number)) return false;
    if (IsRow(text.substr(std::min(text.find_first_not_of("#/; "), text.size())))) {
      assembler_.Skip("commented-out row", line.number);
    }
    return true;
  }

  bool IsRow(std::string_view text) {
    const std::vector<std::string_view>& cells = splitter_.cells();
    if (!splitter_.Split(text) || cells.size() < needed_width_) return false;
    return FindVerb(cells[name_column_]) ||
           (start_column_ && ReadNumber(cells[*start_column_]).kind != Scalar::Kind::kText);
  }

  // For a row whose first cell starts as a comment does. No name, type or time does so.
  bool FirstCellMayBeData(std::string_view text, uint32_t line) {
    const TableHeader::Column& column = header_.columns[0];
    const auto is = [&](auto... fields) {
      return column.field && ((column.field->field == fields) || ...);
    };
    if (is(Field::kFunction, Field::kType, Field::kStatus, Field::kSuccess, Field::kStart,
           Field::kEnd, Field::kTime)) {
      return false;
    }
    const std::string_view cell = splitter_.cells()[0];
    const size_t word = cell.find_first_not_of("#/;");
    const bool is_spaced = word != cell.npos && IsBlank(cell[word]);
    if (is_spaced && is(Field::kProcess)) return false;
    if (is_spaced || !is(Field::kKey, Field::kObject, Field::kValue)) {
      Refuse(line, Excerpt(text), " may be a comment, or a row whose first cell is ", Excerpt(cell),
             "; delete the line, or put the cell in quotes");
    }
    if (marked_line_ == 0) marked_line_ = line;
    return true;
  }

  void SplitAcrossLines(TextInput::Line& line) {
    const uint32_t first = line.number;
    joined_ = line.text;
    // Quotes inside a cell come in pairs, so only a line with an odd number of them can end it.
    do {
      if (joined_.size() > kMaxRecordBytes || !input_.NextLine(line)) {
        Refuse(first, "a quoted cell does not end; is the file cut short?");
      }
      joined_.append("\n").append(line.text);
    } while (std::count(line.text.begin(), line.text.end(), '"') % 2 == 0 ||
             !splitter_.Split(joined_));
  }

  bool IsRowOfUnits() const {
    const std::vector<std::string_view>& cells = splitter_.cells();
    return std::none_of(cells.begin(), cells.end(), [](std::string_view cell) {
      return std::any_of(cell.begin(), cell.end(), IsDigit) || FindVerb(cell);
    });
  }

  void CheckUnits(uint32_t line) const {
    const auto unit = [&](std::optional<size_t> column) -> uint32_t {
      if (!column || *column >= splitter_.cells().size()) return 0;
      const std::optional<FieldName> name = FindField(Concat("time", splitter_.cells()[*column]));
      return name ? name->nanos_per_unit : 0;
    };
    const uint32_t start = unit(start_column_);
    const uint32_t end = unit(header_.Find(Field::kEnd));
    if (start != 0 && end != 0 && start != end) {
      Refuse(line, "the start and the end have different units; give all times in one unit");
    }
  }

  bool IsHeaderAgain() const {
    const std::vector<std::string_view>& cells = splitter_.cells();
    // Every row has a number, most often in its last cell.
    return (cells.back().empty() || !IsDigit(cells.back()[0])) && IsRowOfUnits() &&
           std::ranges::equal(cells, header_.columns,
                              [](std::string_view cell, const auto& column) {
                                return support::Fold(cell) == support::Fold(column.name);
                              });
  }

  void CheckWidth(uint32_t line, bool is_terminated) const {
    const std::vector<std::string_view>& cells = splitter_.cells();
    if (cells.size() < (is_terminated ? needed_width_ : header_.columns.size())) {
      Refuse(line, "the row is cut short: it has ", cells.size(), " cells, and the header ",
             header_.columns.size());
    }
    for (size_t i = header_.columns.size(); i < cells.size() && !StartsComment(cells[i]); ++i) {
      if (cells[i].empty()) continue;
      Refuse(line, "the row has ", cells.size(), " cells, and the header only ",
             header_.columns.size());
    }
  }

  void AddRow(uint32_t line) {
    record_.Reset(line);
    if (!parsers_.empty()) parsers_.clear();
    const std::vector<std::string_view>& cells = splitter_.cells();
    for (size_t column = 0; column < std::min(cells.size(), header_.columns.size()); ++column) {
      const auto& [name, field] = header_.columns[column];
      record_.Put(field, name, field ? ReadCell(column, field->field) : ReadWord(cells[column]));
    }
    record_.Complete();
    assembler_.Add(record_);
  }

  Scalar ReadCell(size_t column, Field field) {
    const std::string_view cell = splitter_.cells()[column];
    if (cell.empty() && splitter_.Untrimmed(column).empty()) return Scalar::Of(Scalar::Kind::kNil);
    switch (field) {
      case Field::kFunction:
      case Field::kType:
        return Scalar::Text(cell);
      case Field::kStart:
      case Field::kEnd:
      case Field::kTime:
      case Field::kProcess: {
        const Scalar number = ReadNumber(cell);
        return number.kind != Scalar::Kind::kText ? number : ReadWord(cell);
      }
      case Field::kValue:
      case Field::kResult:
      case Field::kReturn:
        if (cell.starts_with('[') && cell.ends_with(']')) return ReadList(cell);
        [[fallthrough]];
      default:
        const Scalar word = ReadWord(cell);
        if (word.kind == Scalar::Kind::kText || cell.empty()) {
          return Scalar::Text(splitter_.Untrimmed(column));
        }
        if (word.kind != Scalar::Kind::kNil || !SameIgnoringCase(cell, "empty")) return word;
        return {.kind = Scalar::Kind::kText, .may_be_nil = true, .text = cell};
    }
  }

  // A pair, such as the two values of a compare-and-set, or the list of a drain or a transaction.
  Scalar ReadList(std::string_view cell) {
    const std::optional<Verb> verb = FindVerb(splitter_.cells()[name_column_]);
    std::string_view rest = cell.substr(1, cell.size() - 2);
    if (verb == Verb::kDrain || verb == Verb::kTransact) {
      EdnParser& parser = parsers_.emplace_back();
      parser.Start(cell, record_.line());
      try {
        const Scalar list = parser.ReadValue(record_);
        if (parser.position() == cell.size()) return list;
      } catch (const EdnParser::Truncated&) {
      }
      Refuse(record_.line(), "the list ", Excerpt(cell), " is malformed");
    }
    const std::string_view first = ConsumeWord(rest);
    const std::string_view second = ConsumeWord(rest);
    if (second.empty() || !ConsumeWord(rest).empty()) return Scalar::Text(cell);
    const size_t list = record_.StartList();
    record_.AddItem(ReadWord(first));
    record_.AddItem(ReadWord(second));
    return record_.EndList(list);
  }

  TextInput& input_;
  Assembler& assembler_;
  const TableHeader header_;
  CellSplitter splitter_;
  size_t name_column_;
  std::optional<size_t> start_column_;
  size_t needed_width_ = 0;
  uint32_t marked_line_ = 0;
  std::string joined_;
  std::deque<EdnParser> parsers_;  // They hold the strings of the row's lists.
  Record record_;
};

HistoryFile ReadTable(TextInput& input, Assembler& assembler) {
  TextInput::Line line;
  input.NextLine(line);
  const std::optional<TableHeader> header = FindTableHeader(line.text);
  if (!header) {
    Refuse(line.number, "expected a header such as `process,f,value,start,end`, found ",
           Excerpt(line.text));
  }
  if (const std::optional<std::string_view> missing = header->Missing()) {
    Refuse(line.number, "the header has no column `", *missing, "`");
  }
  if (const std::optional<std::string_view> repeated = header->Repeated()) {
    Refuse(line.number, "the header has two columns called ", Excerpt(*repeated));
  }
  TableReader reader(input, assembler, *header);
  reader.ReadRows();
  HistoryFile file = assembler.Finish();
  if (reader.marked_line() != 0) {
    file.notes.push_back(
        Concat("rows that start as a comment does were read as data, the first on line ",
               reader.marked_line()));
  }
  if (UsesMinusOneForEmpty(file.history, file.spec.kind)) {
    for (Operation& operation : file.history.operations) {
      if (operation.result == Value::Int(-1)) operation.result = Value::Nil();
    }
    file.notes.emplace_back("-1 was taken to mean empty, as in fastlin, since nothing adds it");
  }
  return file;
}

template <char kSeparator>
void WriteTable(HistoryWriter& writer) {
  writer.RequireSequentialProcesses();
  writer.RequireNoLists();
  const History& history = writer.history();
  if (UsesMinusOneForEmpty(history, writer.spec())) {
    Refuse(0, "a removal of -1 that nothing adds, which there means empty");
  }
  const auto any = [&](auto predicate) {
    return std::any_of(history.operations.begin(), history.operations.end(), predicate);
  };
  const bool has_objects = !history.objects.empty();
  const bool has_pairs = any([](const Operation& o) { return o.method == Method::kCompareAndSet; });
  // The value of a sum's increment could be taken for its amount.
  const auto answers_in_value = [&](const Operation& o) {
    return support::ReturnsValue(o, writer.spec()) &&
           (writer.spec() != SpecKind::kAccumulator || o.method == Method::kRead);
  };
  const bool has_results = any([&](const Operation& o) {
    return !answers_in_value(o) && support::AnswerOf(o, writer.spec());
  });
  const auto cell = [&](bool is_wanted, std::string_view text) {
    if (!is_wanted) return;
    writer.Write(std::string(1, kSeparator));
    if (text.find_first_of(",\"") == text.npos) return writer.Write(text);
    writer.Write("\"", absl::StrReplaceAll(ForAbseil(text), {{"\"", "\"\""}}), "\"");
  };
  const auto row = [&](const std::array<std::string_view, 8>& cells) {
    const std::array wanted = {true, true, has_objects, true, has_pairs, has_results, true, true};
    writer.Write(cells[0]);
    for (size_t i = 1; i < cells.size(); ++i) cell(wanted[i], cells[i]);
    writer.Write("\n");
  };

  if (writer.NeedsSpec()) writer.Write("# spec: ", SpecName(writer.spec()), "\n");
  row({"process", "f", writer.ObjectField(), "value", "value2", "result", "start", "end"});
  for (const Operation& operation : history.operations) {
    const auto word = [&](Value value) { return writer.Word(value, operation, "", ""); };
    const Value answer = support::AnswerOf(operation, writer.spec()).value_or(Value::Nil());
    const bool returns_value = answers_in_value(operation);
    row({Concat(operation.process), writer.Name(operation),
         has_objects ? word(history.objects[operation.object]) : "",
         word(returns_value ? answer : operation.argument), word(operation.argument2),
         returns_value ? "" : word(answer), Concat(operation.call),
         operation.pending() ? "" : Concat(operation.ret)});
  }
}

bool RecognizesTsv(std::string_view head) { return TableSeparator(head) == '\t'; }
bool RecognizesCsv(std::string_view head) { return TableSeparator(head).has_value(); }

}  // namespace

const Format kCsvFormat = {HistoryFormat::kCsv, "csv", RecognizesCsv, ReadTable, WriteTable<','>};
const Format kTsvFormat = {HistoryFormat::kTsv, "tsv", RecognizesTsv, ReadTable, WriteTable<'\t'>};

}  // namespace qqc::formats
