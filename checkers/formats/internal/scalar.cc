#include "checkers/formats/internal/scalar.h"

#include <algorithm>
#include <charconv>
#include <initializer_list>
#include <limits>

#include "absl/strings/numbers.h"
#include "checkers/formats/internal/refusal.h"

namespace qqc::formats {
namespace {

constexpr uint32_t kNanosPerUnit = 1'000'000'000;
constexpr int64_t kNanoDigits = 9;

std::string_view ConsumeDigits(std::string_view& text) {
  const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
  text.remove_prefix(digits.size());
  return digits;
}

// The number whose `digits` have the point after the first `point` of them.
Scalar FromDigits(std::string_view digits, int64_t point, bool negative, std::string_view text) {
  const auto digit = [&](int64_t i) {
    return i >= 0 && i < std::ssize(digits) ? digits[static_cast<size_t>(i)] - '0' : 0;
  };
  Scalar scalar = Scalar::Of(Scalar::Kind::kInt, text);
  for (int64_t i = 0; i < point; ++i) {
    if (scalar.number > (std::numeric_limits<int64_t>::max() - digit(i)) / 10) {
      return Scalar::Of(Scalar::Kind::kOutOfRange, text);
    }
    scalar.number = scalar.number * 10 + digit(i);
  }
  for (int64_t i = point; i < point + kNanoDigits; ++i) {
    scalar.nanos = scalar.nanos * 10 + static_cast<uint32_t>(digit(i));
  }
  const auto whole_digits = static_cast<size_t>(std::max<int64_t>(point, 0));
  if (digits.find_first_not_of('0', whole_digits) != digits.npos || MayGroupThousands(text)) {
    scalar.kind = Scalar::Kind::kFraction;
  }
  if (negative) scalar.number = -scalar.number;
  if (negative && scalar.nanos > 0) {
    --scalar.number;
    scalar.nanos = kNanosPerUnit - scalar.nanos;
  }
  return scalar;
}

Scalar ReadDecimal(std::string_view text) {
  constexpr int kLargestExponent = 400;
  std::string_view rest = text;
  const bool negative = TakePrefix(rest, "-");
  if (!negative) TakePrefix(rest, "+");
  const std::string_view whole = ConsumeDigits(rest);
  std::string_view fraction;
  if (TakePrefix(rest, ".") || (!whole.empty() && TakePrefix(rest, ","))) {
    fraction = ConsumeDigits(rest);
  }
  if (whole.empty() && fraction.empty()) return Scalar::Text(text);
  int exponent = 0;
  if (!rest.empty() && ((rest[0] != 'e' && rest[0] != 'E') ||
                        !absl::SimpleAtoi(ForAbseil(rest.substr(1)), &exponent))) {
    return Scalar::Text(text);
  }
  exponent = std::clamp(exponent, -kLargestExponent, kLargestExponent);
  return FromDigits(Concat(whole, fraction), std::ssize(whole) + exponent, negative, text);
}

// Such as 1,000,000, 1 000, or full-width digits: a person means a number, and not a string.
bool IsDecoratedNumber(std::string_view text) {
  if (text.starts_with("\xEF\xBC") && text.size() >= 3 && text[2] >= '\x90' && text[2] <= '\x99') {
    return true;
  }
  TakePrefix(text, "-");
  const size_t head = ConsumeDigits(text).size();
  if (head == 0 || head > 3) return false;
  for (const std::string_view separator : {",", " ", "'", "\u00A0", "\u202F"}) {
    while (TakePrefix(text, separator)) {
      if (ConsumeDigits(text).size() != 3) return false;
    }
  }
  return text.empty();
}

// Whether a number has no plus sign and no needless zero in front. A hash may look like 12e3, so an
// exponent counts only as a spreadsheet prints it: 1.2E+15.
bool IsPlainlySpelled(std::string_view number) {
  if (number == "-0") return false;
  TakePrefix(number, "-");
  const std::string_view whole = ConsumeDigits(number);
  if (whole.empty() || (whole.size() > 1 && whole[0] == '0')) return false;
  if ((TakePrefix(number, ".") || TakePrefix(number, ",")) && ConsumeDigits(number).empty()) {
    return false;
  }
  return number.empty() || (whole.size() == 1 && whole != "0" && number[1] == '+');
}

bool IsOneOf(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::any_of(words.begin(), words.end(),
                     [text](std::string_view word) { return SameIgnoringCase(text, word); });
}

}  // namespace

Scalar ReadNumber(std::string_view text) {
  if (text.empty() || text[0] > '9') return Scalar::Text(text);
  Scalar scalar = Scalar::Of(Scalar::Kind::kInt, text);
  const char* const end = text.data() + text.size();
  const std::from_chars_result read = std::from_chars(text.data(), end, scalar.number);
  return read.ec == std::errc() && read.ptr == end ? scalar : ReadDecimal(text);
}

Scalar ReadWord(std::string_view text) {
  if (const Scalar number = ReadNumber(text); number.kind != Scalar::Kind::kText) {
    return IsPlainlySpelled(text) ? number : Scalar::Text(text);
  }
  if (IsOneOf(text, {"", "null", "nil", "empty", "none", "nullopt", "_", "-"})) {
    return Scalar::Of(Scalar::Kind::kNil, text);
  }
  if (IsOneOf(text, {"true", "false"})) return Scalar::Bool(text.size() == 4);
  if (IsDecoratedNumber(text) ||
      IsOneOf(text, {"nan", "n/a", "#n/a", "#ref!", "#value!", "#div/0!", "#num!", "#name?"})) {
    return Scalar::Of(Scalar::Kind::kInvalid, text);
  }
  return Scalar::Text(text);
}

bool SameValue(const Scalar& a, const Scalar& b) {
  if (a.kind != b.kind) return false;
  if (a.kind == Scalar::Kind::kText) return a.text == b.text && a.is_keyword == b.is_keyword;
  return a.blank() ||
         ((a.kind == Scalar::Kind::kInt || a.kind == Scalar::Kind::kBool) && a.number == b.number);
}

bool MayGroupThousands(std::string_view text) {
  TakePrefix(text, "-");
  const std::string_view head = ConsumeDigits(text);
  if (head.empty() || head.size() > 3 || head[0] == '0') return false;
  return (TakePrefix(text, ".") || TakePrefix(text, ",")) && ConsumeDigits(text).size() == 3 &&
         text.empty();
}

std::string Describe(const Scalar& scalar) {
  if (!scalar.text.empty()) return Excerpt(scalar.text);
  switch (scalar.kind) {
    case Scalar::Kind::kAbsent:
    case Scalar::Kind::kNil:
    case Scalar::Kind::kText:
      return "(empty)";
    case Scalar::Kind::kBool:
      return scalar.number != 0 ? "true" : "false";
    case Scalar::Kind::kInt:
      return Concat(scalar.number);
    case Scalar::Kind::kFraction:
      return Concat(static_cast<double>(scalar.number) + scalar.nanos / 1e9);
    case Scalar::Kind::kOutOfRange:
    case Scalar::Kind::kInvalid:
      return "(a number)";
    default:
      return "(a list or a map)";
  }
}

}  // namespace qqc::formats
