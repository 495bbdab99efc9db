#include "checkers/formats/internal/record.h"

namespace qqc::formats {
namespace {

// Where two names for one of these disagree, neither can be passed over.
bool TellsWhatHappened(Field field) {
  return field == Field::kStatus || field == Field::kSuccess || field == Field::kFound ||
         field == Field::kValue || field == Field::kValue2 || field == Field::kResult ||
         field == Field::kReturn;
}

}  // namespace

void Record::PutAgain(FieldName name, std::string_view spelling, const Scalar& value) {
  Name& held = names_[Index(name.field)];
  Scalar& field = fields_[Index(name.field)];
  if (held.rank == name.rank) Refuse(line_, "the field ", Excerpt(spelling), " appears twice");
  bool replaces = name.rank < held.rank;
  if (TellsWhatHappened(name.field) || name.field == Field::kError) {
    replaces = field.blank();
    if (!replaces && !value.blank() && name.field != Field::kError && !SameValue(field, value)) {
      Refuse(line_, "the fields ", Excerpt(held.spelling), " and ", Excerpt(spelling),
             " mean the same here, and differ; call an argument `value` and a result `result`");
    }
  }
  if (name.field == Field::kProcess) {
    other_process_ = replaces ? UnknownField{held.spelling, field} : UnknownField{spelling, value};
  }
  if (!replaces) return;
  field = value;
  held = {spelling, name.rank, name.nanos_per_unit};
}

void Record::Complete() {
  for (size_t field = Index(Field::kSpec); present_ >> field != 0 && Has(Field::kFunction);
       ++field) {
    if ((present_ >> field & 1) != 0) unknown_.push_back({names_[field].spelling, fields_[field]});
  }
  if (Has(Field::kReturn)) {
    constexpr uint8_t kLastRank = UINT8_MAX;
    const bool is_end = Has(Field::kStart) && !Has(Field::kEnd);
    Put(FieldName{is_end ? Field::kEnd : Field::kResult, kLastRank},
        names_[Index(Field::kReturn)].spelling, (*this)[Field::kReturn]);
  }
  if (!Has(Field::kExpected)) return;
  const Scalar expected = (*this)[Field::kExpected];
  if (!Has(Field::kValue)) {
    Set(Field::kValue) = expected;
  } else if (FindVerb((*this)[Field::kFunction].text) == Verb::kCompareAndSet &&
             (*this)[Field::kValue].kind != Scalar::Kind::kList) {
    if ((*this)[Field::kValue2].blank()) Set(Field::kValue2) = (*this)[Field::kValue];
    Set(Field::kValue) = expected;
  }
}

Scalar Record::EndList(size_t start) {
  const Scalar list = {.kind = Scalar::Kind::kList,
                       .nanos = static_cast<uint32_t>(open_items_.size() - start),
                       .number = std::ssize(items_)};
  items_.insert(items_.end(), open_items_.begin() + static_cast<ptrdiff_t>(start),
                open_items_.end());
  open_items_.resize(start);
  return list;
}

}  // namespace qqc::formats
