// A history between its reading and its interpretation. A file may show only at its end what kind
// of object it is about, so operations keep the names and values that it gave them until then.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_DRAFT_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_DRAFT_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/container/flat_hash_set.h"
#include "checkers/formats/internal/scalar.h"
#include "checkers/formats/internal/vocabulary.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::formats {

// Interns strings in a vector, without a second copy of each.
class StringPool {
 public:
  explicit StringPool(std::vector<std::string>& strings)
      : strings_(strings), indices_(0, Lookup{&strings}, Lookup{&strings}) {}

  Value Intern(std::string_view text) {
    return Value::String(*indices_.lazy_emplace(text, [&](const auto& construct) {
      strings_.emplace_back(text);
      construct(static_cast<uint32_t>(strings_.size() - 1));
    }));
  }

  std::optional<Value> Find(std::string_view text) const {
    const auto found = indices_.find(text);
    return found == indices_.end() ? std::nullopt : std::optional(Value::String(*found));
  }

 private:
  // Hashes and compares an index as the string that it stands for.
  struct Lookup {
    using is_transparent = void;
    std::string_view Text(std::string_view text) const { return text; }
    std::string_view Text(uint32_t index) const { return (*strings)[index]; }
    size_t operator()(auto key) const { return absl::Hash<std::string_view>()(Text(key)); }
    bool operator()(auto a, auto b) const { return Text(a) == Text(b); }
    const std::vector<std::string>* strings;
  };

  std::vector<std::string>& strings_;
  absl::flat_hash_set<uint32_t, Lookup, Lookup> indices_;
};

inline bool IsBool(Value value) { return value.kind() == Value::Kind::kBool; }

enum class Said : uint8_t { kNothing, kYes, kNo };

// What a file said of an operation that an Operation has no place for.
struct Wording {
  Verb verb;
  // A Boolean field of unknown meaning, as one more than its place in Draft::flag_names, or 0.
  uint8_t flag = 0;
  bool flag_is_false : 1 = false;
  Said success : 2 = Said::kNothing;
  Said found : 2 = Said::kNothing;
  bool has_argument : 1 = false;
  bool has_pair : 1 = false;
  bool is_keyed : 1 = false;  // Its value was [key value].
  bool has_result : 1 = false;
  bool result_is_stated : 1 = false;  // It has a field of its own, and so repeats no argument.
  bool compared_unequal : 1 = false;  // See ReadOptions::failed_cas_compared.
  bool result_says_fail : 1 = false;
  bool failed : 1 = false;
};

// The method of an operation that had no effect, until it is dropped.
inline constexpr Method kLeftOut = Method::kCustom;

class Draft {
 public:
  Draft() = default;
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  // Refuses what is not nil, a Boolean, a 64-bit integer, a string or a keyword.
  Value ReadValue(const Scalar& scalar, uint32_t line);
  std::string_view Text(Value string) const {
    return history.strings[static_cast<size_t>(string.number())];
  }
  uint32_t FirstLineOf(Verb verb) const { return first_line[static_cast<size_t>(verb)]; }
  bool Uses(Verb verb) const { return FirstLineOf(verb) != 0; }
  // Whether a result only says that the operation is over.
  bool IsAcknowledgement(Value result) const;
  // Whether any operation so far adds or writes `value`.
  bool Stores(Value value);

  History history;                // Its methods are not set yet.
  std::vector<Wording> wordings;  // One for each operation.
  StringPool strings{history.strings};
  // What each drain returned. Its argument is the index.
  std::vector<std::vector<Value>> drains;
  std::vector<std::string> flag_names;
  std::vector<Value> words_for_nil;                  // See Scalar::may_be_nil.
  std::array<uint32_t, kVerbCount> first_line = {};  // Of each verb, or 0 if it is not used.
  uint32_t decimal_line = 0;                         // Of the first value such as 7.0.
  bool has_keys = false;
  bool has_rows = false;
  std::vector<std::string> notes;

 private:
  Value ReadText(const Scalar& scalar, uint32_t line);

  absl::flat_hash_map<Value, bool> is_keyword_;  // Of the strings that start with a colon.
  absl::flat_hash_set<Value> stored_;
  size_t operations_in_stored_ = 0;
};

// The specification that the operations' names plainly show. Refuses to guess. One that is `stated`
// decides, but a counter may turn out to have additions, and a map to have transactions.
SpecKind InferSpec(const Draft& draft, std::optional<SpecKind> stated);

// Whether -1 comes out of a collection that it never goes into, and so stands for "empty".
bool UsesMinusOneForEmpty(const History& history, SpecKind kind);

// Whether some values are integers, and others strings that spell integers.
bool MixesNumbersAndDigits(const History& history);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_DRAFT_H_
