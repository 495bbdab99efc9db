// CSV and TSV with a header: a row for each operation, in any order, or a row for each event.
//
//   process,f,value,start,end
//   0,push,1,10,25
//   1,pop,1,12,30
//
// The separator is whichever makes a header of the line: a tab, comma, semicolon, bar or blank.
#include <algorithm>
#include <array>
#include <deque>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_replace.h"
#include "checkers/formats/internal/format.h"
#include "checkers/formats/internal/lines.h"

namespace qqc::formats {
namespace {

class CellSplitter {
 public:
  explicit CellSplitter(char separator) : separator_(separator) {}

  const std::vector<std::string_view>& cells() const { return cells_; }

  // False if a quoted cell goes on past the end of `row`.
  bool Split(std::string_view row) {
    cells_.clear();
    if (!unquoted_.empty()) unquoted_.clear();
    if (separator_ == ' ') row = Trim(row);
    for (size_t at = 0; at <= row.size(); ++at) {
      while (at < row.size() && IsBlank(row[at]) && (separator_ != '\t' || row[at] == ' ')) ++at;
      const bool is_quoted = at < row.size() && row[at] == '"';
      if (is_quoted && !Unquote(row, at)) return false;
      const size_t start = at;
      while (at < row.size() && row[at] != separator_ && (separator_ != ' ' || row[at] != '\t'))
        ++at;
      const std::string_view text = row.substr(start, at - start);
      cells_.push_back(Trim(is_quoted ? unquoted_.back().append(text) : text));
    }
    return true;
  }

 private:
  bool Unquote(std::string_view row, size_t& at) {
    std::string& text = unquoted_.emplace_back();
    while (true) {
      const size_t quote = row.find('"', ++at);
      if (quote == row.npos) return false;
      text += row.substr(at, quote - at);
      at = quote + 1;
      if (!row.substr(at).starts_with('"')) return true;
      text += '"';
    }
  }

  const char separator_;
  std::vector<std::string_view> cells_;
  std::deque<std::string> unquoted_;
};

struct TableHeader {
  std::optional<size_t>& operator[](Field field) { return columns[static_cast<size_t>(field)]; }
  bool Has(Field field) const { return columns[static_cast<size_t>(field)].has_value(); }

  // The usual name of a column that the table needs and lacks.
  std::optional<std::string_view> Missing() const {
    if (!Has(Field::kFunction)) return "f";
    if (Has(Field::kType) && Has(Field::kProcess) && !Has(Field::kStart) && !Has(Field::kEnd)) {
      return std::nullopt;
    }
    if (!Has(Field::kStart)) return "start";
    if (!Has(Field::kEnd)) return "end";
    return std::nullopt;
  }

  char separator = ',';
  size_t width = 0;
  size_t known = 0;
  std::array<std::optional<size_t>, kFieldCount> columns = {};
  std::string repeated = {};  // A name that two columns have.
};

TableHeader NameColumns(const std::vector<std::string_view>& names, char separator) {
  TableHeader header{.separator = separator, .width = names.size()};
  std::array<uint8_t, kFieldCount> ranks = {};
  for (size_t column = 0; column < names.size(); ++column) {
    const std::optional<FieldName> name = FindField(names[column]);
    if (!name) continue;
    ++header.known;
    uint8_t& rank = ranks[static_cast<size_t>(name->field)];
    if (header.Has(name->field) && rank == name->rank) header.repeated = names[column];
    if (header.Has(name->field) && rank <= name->rank) continue;
    header[name->field] = column;
    rank = name->rank;
  }
  // Beside `end`, a column called `return` holds results. Without `f`, `type` holds the names.
  for (size_t column = 0; column < names.size() && !header.Has(Field::kResult); ++column) {
    const auto is = [&](const char* name) { return SameIgnoringCase(names[column], name); };
    if ((is("return") || is("ret") || is("response")) && header[Field::kEnd] != column) {
      header[Field::kResult] = column;
    }
  }
  if (!header.Has(Field::kFunction) && header.Has(Field::kStart)) {
    std::swap(header[Field::kFunction], header[Field::kType]);
  }
  return header;
}

std::optional<TableHeader> FindTableHeader(std::string_view line) {
  constexpr size_t kTellingNames = 3;
  const bool is_comment = line.starts_with('#') || line.starts_with("//");
  if (is_comment) line.remove_prefix(std::min(line.find_first_not_of("#/"), line.size()));
  for (const char separator : {'\t', ',', ';', '|', ' '}) {
    CellSplitter splitter(separator);
    if (!splitter.Split(line)) continue;
    TableHeader header = NameColumns(splitter.cells(), separator);
    // A sentence may use a few of the names, and a comment may explain the columns of other rows.
    const bool is_wordy = separator == ' ' || is_comment;
    if (header.known < kTellingNames || (separator == ' ' && is_comment)) continue;
    if (!is_wordy || (!header.Missing() && header.known + 1 >= header.width)) return header;
  }
  return std::nullopt;
}

std::optional<char> TableSeparator(std::string_view head) {
  const std::optional<TableHeader> header = FindTableHeader(head.substr(0, head.find('\n')));
  return header ? std::optional(header->separator) : std::nullopt;
}

class TableReader {
 public:
  TableReader(TextInput& input, Assembler& assembler, const TableHeader& header)
      : input_(input), assembler_(assembler), header_(header), splitter_(header.separator) {
    for (size_t i = 0; i < kFieldCount; ++i) {
      const auto field = static_cast<Field>(i);
      if (!header.columns[i] || field == Field::kSpec || field == Field::kVersion) continue;
      columns_.emplace_back(field, *header.columns[i]);
      needed_width_ = std::max(needed_width_, *header.columns[i] + 1);
    }
    for (size_t index = 0; index < header.width && !header.Has(Field::kResult); ++index) {
      if (std::ranges::count(header.columns, index) == 0) ignored_.push_back({index});
    }
  }

  void ReadRows() {
    bool is_first = true;
    for (TextInput::Line line; input_.NextLine(line);) {
      if (IsFiller(Trim(line.text))) {
        if (IsCommentedRow(line.text)) assembler_.Skip("commented-out row", line.number);
        continue;
      }
      const uint32_t number = line.number;
      if (!splitter_.Split(line.text)) SplitAcrossLines(line);
      if (std::exchange(is_first, false) && IsRowOfUnits()) {
        assembler_.Skip("row of units", number);
      } else if (IsHeaderAgain()) {
        assembler_.Skip("repeated header", number);
      } else {
        CheckWidth(number, line.is_terminated);
        if (!line.is_terminated) CheckLastRow(number);
        WatchIgnoredColumns(number);
        AddRow(number);
      }
    }
    for (const IgnoredColumn& column : ignored_) {
      if (column.first_result_line == 0) continue;
      Refuse(column.first_result_line, "column ", column.index + 1,
             " seems to hold what operations return; call it `result`, or remove it");
    }
  }

 private:
  // One that has been filled only with integers, and only in rows without a value.
  struct IgnoredColumn {
    size_t index = 0;
    uint32_t first_result_line = 0;
  };

  // A blank line, a comment, a rule or a row of empty cells.
  bool IsFiller(std::string_view text) const {
    if (!text.empty() && text[0] >= '0' && text[0] <= '9') return false;
    if (text.find_first_not_of(",;|\t \"-+:=") == text.npos) return true;
    if (text[0] == header_.separator || !StartsComment(text)) return false;
    return ReadWord(text.substr(0, text.find(header_.separator))).kind != Scalar::Kind::kInvalid;
  }

  std::string_view Cell(Field field) const {
    const std::optional<size_t> column = header_.columns[static_cast<size_t>(field)];
    return column && *column < splitter_.cells().size() ? splitter_.cells()[*column] : "";
  }

  // Whether the row's operation takes no value, so that its value is what it returned.
  bool ValueIsResult() const {
    const std::optional<Verb> verb = FindVerb(Cell(Field::kFunction));
    return verb == Verb::kPop || verb == Verb::kDequeue || verb == Verb::kPoll ||
           verb == Verb::kRemoveLeast || verb == Verb::kPeek || verb == Verb::kRead ||
           verb == Verb::kGet || verb == Verb::kIncrement || verb == Verb::kDecrement;
  }

  bool IsCommentedRow(std::string_view text) {
    text.remove_prefix(std::min(text.find_first_not_of("#/ "), text.size()));
    return splitter_.Split(text) && splitter_.cells().size() >= needed_width_ &&
           FindVerb(Cell(Field::kFunction));
  }

  // A blank end means that the call never returned, and then it has no result.
  void CheckLastRow(uint32_t line) const {
    if (header_.Has(Field::kEnd) && Cell(Field::kEnd).empty() && ValueIsResult() &&
        (ReadWord(Cell(Field::kValue)).kind == Scalar::Kind::kInt ||
         ReadWord(Cell(Field::kResult)).kind == Scalar::Kind::kInt)) {
      Refuse(line, "the row is cut short: it has a result, and no end");
    }
  }

  // A blank value means "empty", so results under an unknown name must not be passed over.
  void WatchIgnoredColumns(uint32_t line) {
    const std::vector<std::string_view>& cells = splitter_.cells();
    std::erase_if(ignored_, [&](IgnoredColumn& column) {
      if (column.index >= cells.size() || cells[column.index].empty()) return false;
      if (!Cell(Field::kValue).empty() || ReadWord(cells[column.index]).kind != Scalar::Kind::kInt)
        return true;
      if (column.first_result_line == 0 && ValueIsResult()) column.first_result_line = line;
      return false;
    });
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

  bool IsHeaderAgain() const {
    const std::vector<std::string_view>& cells = splitter_.cells();
    // Every row has a number, most often in its last cell.
    return (cells.back().empty() || !IsDigit(cells.back()[0])) && IsRowOfUnits() &&
           NameColumns(cells, header_.separator).columns == header_.columns;
  }

  void CheckWidth(uint32_t line, bool is_terminated) const {
    const std::vector<std::string_view>& cells = splitter_.cells();
    if (cells.size() < (is_terminated ? needed_width_ : header_.width)) {
      Refuse(line, "the row is cut short: it has ", cells.size(), " cells, and the header ",
             header_.width);
    }
    for (size_t i = header_.width; i < cells.size() && !StartsComment(cells[i]); ++i) {
      if (cells[i].empty()) continue;
      Refuse(line, "the row has ", cells.size(), " cells, and the header only ", header_.width);
    }
  }

  void AddRow(uint32_t line) {
    record_.Reset(line);
    for (const auto& [field, column] : columns_) {
      const std::string_view cell = splitter_.cells()[column];
      const bool is_name = field == Field::kFunction || field == Field::kType;
      record_.Set(field) = is_name && !cell.empty() ? Scalar::Text(cell)
                           : field == Field::kValue ? ReadValueCell(cell)
                                                    : ReadWord(cell);
    }
    assembler_.Add(record_);
  }

  // The two values of a compare-and-set may share a cell: [1 2].
  Scalar ReadValueCell(std::string_view cell) {
    if (!cell.starts_with('[') || !cell.ends_with(']')) return ReadWord(cell);
    std::string_view rest = cell.substr(1, cell.size() - 2);
    const std::string_view first = ConsumeWord(rest);
    const std::string_view second = ConsumeWord(rest);
    if (second.empty() || !ConsumeWord(rest).empty()) return Scalar::Text(cell);
    record_.parts = {ReadWord(first), ReadWord(second)};
    return Scalar::Of(Scalar::Kind::kPair);
  }

  TextInput& input_;
  Assembler& assembler_;
  const TableHeader header_;
  CellSplitter splitter_;
  std::vector<std::pair<Field, size_t>> columns_;
  std::vector<IgnoredColumn> ignored_;
  size_t needed_width_ = 0;
  std::string joined_;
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
  if (!header->repeated.empty()) {
    Refuse(line.number, "the header has two columns called ", Excerpt(header->repeated));
  }
  TableReader(input, assembler, *header).ReadRows();
  HistoryFile file = assembler.Finish();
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
  const History& history = writer.history();
  if (UsesMinusOneForEmpty(history, writer.spec())) {
    Refuse(0, "a removal of -1 that nothing adds, which there means empty");
  }
  const auto any = [&](auto predicate) {
    return std::any_of(history.operations.begin(), history.operations.end(), predicate);
  };
  const bool has_objects = !history.objects.empty();
  const bool has_pairs = any([](const Operation& o) { return o.method == Method::kCompareAndSet; });
  const bool has_results = any([&](const Operation& o) {
    return !support::ReturnsValue(o, writer.spec()) && support::AnswerOf(o, writer.spec());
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
    const bool returns_value = support::ReturnsValue(operation, writer.spec());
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
