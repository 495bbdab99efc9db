#ifndef QQC_CHECKERS_VALUE_H_
#define QQC_CHECKERS_VALUE_H_

#include <compare>
#include <cstdint>
#include <utility>

namespace qqc {

// An argument or a result: nil, a Boolean, an integer, or a string that a History has interned.
class Value {
 public:
  enum class Kind : uint8_t { kNil, kBool, kInt, kString };

  constexpr Value() = default;
  static constexpr Value Nil() { return {}; }
  static constexpr Value Bool(bool truth) { return {Kind::kBool, truth ? 1 : 0}; }
  static constexpr Value Int(int64_t number) { return {Kind::kInt, number}; }
  // `index` is a place in History::strings. Equal strings must have equal indices.
  static constexpr Value String(uint32_t index) { return {Kind::kString, index}; }

  constexpr Kind kind() const { return kind_; }
  constexpr bool is_nil() const { return kind_ == Kind::kNil; }
  // The integer, the string's index, or 0 or 1 for a Boolean.
  constexpr int64_t number() const { return static_cast<int64_t>(uint64_t{high_} << 32 | low_); }

  friend constexpr bool operator==(Value, Value) = default;
  friend constexpr std::strong_ordering operator<=>(Value a, Value b) {
    return std::pair(a.kind_, a.number()) <=> std::pair(b.kind_, b.number());
  }
  template <typename Hash>
  friend Hash AbslHashValue(Hash hash, Value value) {
    return Hash::combine(std::move(hash), value.kind_, value.number());
  }

 private:
  constexpr Value(Kind kind, int64_t number)
      : low_(static_cast<uint32_t>(number)),
        high_(static_cast<uint32_t>(static_cast<uint64_t>(number) >> 32)),
        kind_(kind) {}

  // In halves, so that a value takes 12 bytes and not 16.
  uint32_t low_ = 0;
  uint32_t high_ = 0;
  Kind kind_ = Kind::kNil;
};

}  // namespace qqc

#endif  // QQC_CHECKERS_VALUE_H_
