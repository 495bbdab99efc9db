// One field of a record as a file spells it, before it is known what the field is needed for.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_SCALAR_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_SCALAR_H_

#include <cstdint>
#include <string>
#include <string_view>

namespace qqc::formats {

struct Scalar {
  enum class Kind : uint8_t {
    kAbsent,
    kNil,
    kBool,
    kInt,
    kText,
    kFraction,    // number + nanos / 10^9. Good as a timestamp only.
    kOutOfRange,  // A number that does not fit in 64 bits.
    kInvalid,     // NaN, a spreadsheet's error, or a number such as 1 000.
    kList,        // Its record holds its items: `nanos` of them, from the place `number` on.
    kCompound,    // A map, a set, or a list whose items are not kept.
  };

  static Scalar Of(Kind kind, std::string_view text = {}) { return {.kind = kind, .text = text}; }
  static Scalar Bool(bool truth) { return {.kind = Kind::kBool, .number = truth ? 1 : 0}; }
  static Scalar Int(int64_t number) { return {.kind = Kind::kInt, .number = number}; }
  static Scalar Text(std::string_view text) { return Of(Kind::kText, text); }

  bool absent() const { return kind == Kind::kAbsent; }
  bool blank() const { return kind == Kind::kAbsent || kind == Kind::kNil; }
  bool is_zero_or_one() const { return kind == Kind::kInt && (number == 0 || number == 1); }

  Kind kind = Kind::kAbsent;
  bool is_keyword = false;  // EDN's :a, whose text is "a".
  bool may_be_nil = false;  // The word `empty`, which only the whole history tells from a value.
  uint32_t nanos = 0;
  int64_t number = 0;
  std::string_view text = {};  // The string, or else the spelling if the reader has it.
};

// Reads a decimal number exactly, with any exponent. What is no number becomes kText.
Scalar ReadNumber(std::string_view text);

// Reads a cell of a form without types, where `null`, `empty` or `true` is a word like any other.
// An integer must be spelled as one is printed, 7 or 7.0: 007, +7 and 7e0 are text.
Scalar ReadWord(std::string_view text);

inline bool SaysNothing(const Scalar& scalar) {
  return scalar.blank() || (scalar.kind == Scalar::Kind::kText && scalar.text.empty());
}

// Whether both are the same nil, Boolean, integer or string.
bool SameValue(const Scalar& a, const Scalar& b);

// Whether `text` is like 1.234 or 12,000, which is a fraction in one country and not in the next.
bool MayGroupThousands(std::string_view text);

// For an error message.
std::string Describe(const Scalar& scalar);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_SCALAR_H_
