#include "checkers/formats/internal/table_header.h"

#include <algorithm>
#include <set>

namespace qqc::formats {
namespace {

TableHeader NameColumns(const std::vector<std::string_view>& names, char separator) {
  TableHeader header{.separator = separator};
  for (const std::string_view name : names) {
    header.columns.push_back({std::string(name), FindField(name)});
  }
  // Without `f`, `type` holds the names.
  const std::optional<size_t> type = header.Find(Field::kType);
  if (type && !header.Find(Field::kFunction) && header.Find(Field::kStart)) {
    header.columns[*type].field = FieldName{Field::kFunction, 0};
  }
  return header;
}

}  // namespace

std::optional<size_t> TableHeader::Find(Field field) const {
  std::optional<size_t> best;
  for (size_t column = 0; column < columns.size(); ++column) {
    const std::optional<FieldName> name = columns[column].field;
    if (name && name->field == field && (!best || name->rank < columns[*best].field->rank)) {
      best = column;
    }
  }
  return best;
}

std::optional<std::string_view> TableHeader::Missing() const {
  if (!Find(Field::kFunction)) return "f";
  if ((Find(Field::kType) || Find(Field::kStatus)) && Find(Field::kProcess) &&
      !Find(Field::kStart) && !Find(Field::kEnd)) {
    return std::nullopt;
  }
  if (!Find(Field::kStart)) return "start";
  if (!Find(Field::kEnd) && !Find(Field::kReturn)) return "end";
  return std::nullopt;
}

std::optional<std::string_view> TableHeader::Repeated() const {
  std::set<std::pair<Field, uint8_t>> seen;
  for (const auto& [name, field] : columns) {
    if (field && !seen.emplace(field->field, field->rank).second) return name;
  }
  return std::nullopt;
}

std::optional<TableHeader> FindTableHeader(std::string_view line) {
  constexpr size_t kTellingNames = 3;
  const bool is_comment = line.starts_with('#') || line.starts_with("//");
  if (is_comment) line.remove_prefix(std::min(line.find_first_not_of("#/"), line.size()));
  for (const char separator : {'\t', ',', ';', '|', ' '}) {
    CellSplitter splitter(separator);
    if (!splitter.Split(line)) continue;
    TableHeader header = NameColumns(splitter.cells(), separator);
    const auto known = static_cast<size_t>(std::ranges::count_if(
        header.columns,
        [](const TableHeader::Column& column) { return column.field.has_value(); }));
    // A sentence may use a few of the names, and a comment may explain the columns of other rows.
    const bool is_wordy = separator == ' ' || is_comment;
    if (known < kTellingNames || (separator == ' ' && is_comment)) continue;
    if (!is_wordy || (!header.Missing() && known + 1 >= header.columns.size())) return header;
  }
  return std::nullopt;
}

}  // namespace qqc::formats
