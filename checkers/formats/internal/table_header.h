// Splits a table's rows, and finds its header. The separator is whichever makes a header of the
// line: a tab, comma, semicolon, bar or blank.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_TABLE_HEADER_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_TABLE_HEADER_H_

#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "checkers/formats/internal/lines.h"
#include "checkers/formats/internal/vocabulary.h"

namespace qqc::formats {

class CellSplitter {
 public:
  explicit CellSplitter(char separator) : separator_(separator) {}

  const std::vector<std::string_view>& cells() const { return cells_; }

  // A quoted cell with the blanks that it has inside its quotes, and any other as it is.
  std::string_view Untrimmed(size_t column) const {
    for (const auto& [place, text] : unquoted_) {
      if (place == column) return text;
    }
    return cells_[column];
  }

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
      cells_.push_back(Trim(is_quoted ? unquoted_.back().second.append(Trim(text)) : text));
    }
    return true;
  }

 private:
  bool Unquote(std::string_view row, size_t& at) {
    std::string& text = unquoted_.emplace_back(cells_.size(), "").second;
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
  std::deque<std::pair<size_t, std::string>> unquoted_;  // With their columns.
};

struct TableHeader {
  struct Column {
    std::string name;
    std::optional<FieldName> field;
  };

  // The column with the best name for `field`.
  std::optional<size_t> Find(Field field) const;
  // The usual name of a column that the table needs and lacks.
  std::optional<std::string_view> Missing() const;
  // A name that two columns have.
  std::optional<std::string_view> Repeated() const;

  char separator = ',';
  std::vector<Column> columns = {};
};

std::optional<TableHeader> FindTableHeader(std::string_view line);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_TABLE_HEADER_H_
