// What every reader makes of a line, a map or a row: an event or a whole operation.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_RECORD_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_RECORD_H_

#include <array>
#include <cstdint>
#include <string_view>

#include "checkers/formats/internal/refusal.h"
#include "checkers/formats/internal/scalar.h"
#include "checkers/formats/internal/vocabulary.h"

namespace qqc::formats {

class Record {
 public:
  // Starts the next record. This is much faster than making a new one.
  void Reset(uint32_t line) {
    line_ = line;
    present_ = 0;
  }
  uint32_t line() const { return line_; }

  const Scalar& operator[](Field field) const {
    static constexpr Scalar kAbsent;
    return Has(field) ? fields_[Index(field)] : kAbsent;
  }
  bool Has(Field field) const { return (present_ >> Index(field) & 1) != 0; }

  // The place for `field`, which must be filled in.
  Scalar& Set(Field field) {
    present_ |= 1U << Index(field);
    return fields_[Index(field)];
  }
  // The same for a field of a map, spelled `spelling`. Null if it is known by a better name.
  Scalar* Reserve(FieldName name, std::string_view spelling) {
    uint8_t& rank = ranks_[Index(name.field)];
    if (Has(name.field) && rank <= name.rank) {
      if (rank == name.rank) Refuse(line_, "the field ", Excerpt(spelling), " appears twice");
      return nullptr;
    }
    rank = name.rank;
    return &Set(name.field);
  }

  // The parts of a value that is a kPair or a kKeyedPair.
  std::array<Scalar, 3> parts;

 private:
  static size_t Index(Field field) { return static_cast<size_t>(field); }

  uint32_t line_ = 0;
  uint32_t present_ = 0;
  std::array<Scalar, kFieldCount> fields_;
  std::array<uint8_t, kFieldCount> ranks_ = {};
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_RECORD_H_
