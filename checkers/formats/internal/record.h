// What every reader makes of a line, a map or a row: an event or a whole operation.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_RECORD_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_RECORD_H_

#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "checkers/formats/internal/refusal.h"
#include "checkers/formats/internal/scalar.h"
#include "checkers/formats/internal/vocabulary.h"

namespace qqc::formats {

class Record {
 public:
  struct UnknownField {
    std::string_view name;
    Scalar value;
  };

  // Starts the next record. This is much faster than making a new one.
  void Reset(uint32_t line) {
    line_ = line;
    present_ = 0;
    items_.clear();
    open_items_.clear();
    unknown_.clear();
    other_process_ = {};
  }
  uint32_t line() const { return line_; }

  const Scalar& operator[](Field field) const {
    static constexpr Scalar kAbsent;
    return Has(field) ? fields_[Index(field)] : kAbsent;
  }
  bool Has(Field field) const { return (present_ >> Index(field) & 1) != 0; }
  std::span<const UnknownField> unknown() const { return unknown_; }

  // The place for `field`, which must be filled in. A reader uses either this or Put().
  Scalar& Set(Field field) {
    present_ |= 1U << Index(field);
    return fields_[Index(field)];
  }
  // Takes a field of a map or a cell of a row. `name` is what FindField() makes of `spelling`.
  void Put(std::optional<FieldName> name, std::string_view spelling, const Scalar& value) {
    if (!name) return unknown_.push_back({spelling, value});
    if (Has(name->field)) return PutAgain(*name, spelling, value);
    Set(name->field) = value;
    names_[Index(name->field)] = {spelling, name->rank, name->nanos_per_unit};
  }
  // Settles the fields whose meaning depends on others. Call it after the last Put().
  void Complete();

  // An event's `time`, or else its `side`, kStart or kEnd, if that is plainly named so.
  Field EventTimeField(Field side) const {
    const bool uses_side =
        !Has(Field::kTime) && Has(side) && IsPlainTimeName(names_[Index(side)].rank);
    return uses_side ? side : Field::kTime;
  }
  // The unit that a time's name gives, or 0.
  uint32_t NanosPerUnit(Field time) const { return names_[Index(time)].nanos_per_unit; }
  std::string_view Spelling(Field field) const { return names_[Index(field)].spelling; }
  // A second field that names who called, such as `thread` beside `process`.
  const UnknownField& other_process() const { return other_process_; }

  // Whether the items of a list in this field are needed.
  static bool KeepsLists(std::optional<FieldName> name) {
    return name && (name->field == Field::kValue || name->field == Field::kResult ||
                    name->field == Field::kReturn);
  }
  // A list is built by StartList(), AddItem() for each item, and EndList(). Lists may nest.
  size_t StartList() const { return open_items_.size(); }
  void AddItem(const Scalar& item) { open_items_.push_back(item); }
  Scalar EndList(size_t start);
  // Empty for what is no list.
  std::span<const Scalar> Items(const Scalar& list) const {
    if (list.kind != Scalar::Kind::kList) return {};
    return std::span(items_).subspan(static_cast<size_t>(list.number), list.nanos);
  }

 private:
  struct Name {
    std::string_view spelling;
    uint8_t rank;
    uint32_t nanos_per_unit;
  };

  static size_t Index(Field field) { return static_cast<size_t>(field); }
  void PutAgain(FieldName name, std::string_view spelling, const Scalar& value);

  uint32_t line_ = 0;
  uint32_t present_ = 0;
  std::array<Scalar, kFieldCount> fields_;
  std::array<Name, kFieldCount> names_ = {};
  std::vector<Scalar> items_;
  std::vector<Scalar> open_items_;
  std::vector<UnknownField> unknown_;
  UnknownField other_process_;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_RECORD_H_
