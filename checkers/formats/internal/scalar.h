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
    kPair,        // [a b], which the record holds apart.
    kKeyedPair,   // [key [a b]], likewise.
    kCompound,    // Any other list or map.
  };

  static Scalar Of(Kind kind, std::string_view text = {}) { return {kind, 0, 0, text}; }
  static Scalar Bool(bool truth) { return {Kind::kBool, 0, truth ? 1 : 0, {}}; }
  static Scalar Int(int64_t number) { return {Kind::kInt, 0, number, {}}; }
  static Scalar Text(std::string_view text) { return Of(Kind::kText, text); }

  bool absent() const { return kind == Kind::kAbsent; }
  bool blank() const { return kind == Kind::kAbsent || kind == Kind::kNil; }

  Kind kind = Kind::kAbsent;
  uint32_t nanos = 0;
  int64_t number = 0;
  std::string_view text;  // The string, or else the spelling if the reader has it.
};

// Reads a decimal number exactly, with any exponent. What is no number becomes kText.
Scalar ReadNumber(std::string_view text);
Scalar FromDouble(double number);

// Reads a cell of a form without types, where `null`, `empty` or `true` is a word like any other.
Scalar ReadWord(std::string_view text);

// Whether `text` is like 1.234 or 12,000, which is a fraction in one country and not in the next.
bool MayGroupThousands(std::string_view text);

// For an error message.
std::string Describe(const Scalar& scalar);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_SCALAR_H_
