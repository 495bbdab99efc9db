// Writes a history in code, one event after another.
//
//   History history = HistoryBuilder()
//                         .Call(0, Method::kAdd, 7)
//                         .Call(1, Method::kRemove)
//                         .Return(1, 7)
//                         .Return(0)
//                         .Build();
#ifndef QQC_CHECKERS_HISTORY_BUILDER_H_
#define QQC_CHECKERS_HISTORY_BUILDER_H_

#include <concepts>
#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>

#include "checkers/history.h"

namespace qqc {

class HistoryBuilder {
 public:
  // An integer, a Boolean, a string, or an optional one of these. std::nullopt and {} are nil.
  class Literal {
   public:
    // NOLINTBEGIN(google-explicit-constructor): the conversions are the point.
    Literal() = default;
    Literal(std::nullopt_t) {}
    template <std::integral Number>
    Literal(Number number)
        : value_(std::same_as<Number, bool> ? Value::Bool(number != Number())
                                            : Value::Int(static_cast<int64_t>(number))) {}
    template <std::convertible_to<std::string_view> Text>
    Literal(const Text& text) : text_(std::string_view(text)) {}
    template <typename T>
    Literal(const std::optional<T>& maybe) : Literal(maybe ? Literal(*maybe) : Literal()) {}
    // NOLINTEND(google-explicit-constructor)

   private:
    friend class HistoryBuilder;
    Value value_;
    std::optional<std::string> text_;
  };

  // `process` must be idle. A call without a Return is pending.
  HistoryBuilder& Call(int32_t process, Method method, const Literal& argument = std::nullopt,
                       const Literal& argument2 = std::nullopt);
  // The same for a SequentialModel. Names become Method::kCustom + 0, 1, ... as they first appear.
  HistoryBuilder& Call(int32_t process, std::string_view method,
                       const Literal& argument = std::nullopt,
                       const Literal& argument2 = std::nullopt);
  // `process` must have a call open.
  HistoryBuilder& Return(int32_t process, const Literal& result = std::nullopt);
  // Later calls go to the object, or the map's key, called `name`. Use it before the first call.
  HistoryBuilder& On(const Literal& name);

  // The value that stands for `literal` in this history, as for Spec::initial.
  Value Intern(const Literal& literal);
  History Build() const { return history_; }

 private:
  History history_;
  EventIndex events_ = 0;
  uint32_t object_ = 0;
  std::map<int32_t, size_t> open_;
  std::map<std::string, uint32_t> strings_;
  std::map<Value, uint32_t> objects_;
};

}  // namespace qqc

#endif  // QQC_CHECKERS_HISTORY_BUILDER_H_
