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

#include "absl/container/flat_hash_set.h"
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

// What a file said of an operation that an Operation has no place for.
struct Wording {
  Verb verb;
  bool has_argument : 1 = false;
  bool has_pair : 1 = false;
  bool has_result : 1 = false;
  bool failed : 1 = false;
};

struct Draft {
  Draft() = default;
  Draft(const Draft&) = delete;
  Draft& operator=(const Draft&) = delete;

  std::string_view Text(Value string) const {
    return history.strings[static_cast<size_t>(string.number())];
  }

  History history;                // Its methods are not set yet.
  std::vector<Wording> wordings;  // One for each operation.
  StringPool strings{history.strings};
  std::array<uint32_t, kVerbCount> first_line = {};  // Of each verb, or 0 if it is not used.
  bool has_keys = false;
};

// The specification that the operations' names plainly show. Refuses to guess.
SpecKind InferSpec(const Draft& draft);

// Gives each operation its method, and the argument and result that history.h says it has.
// `initial` is the user's choice, if any.
Spec Interpret(Draft& draft, SpecKind kind, const std::optional<std::string>& initial);

// Whether -1 comes out of a collection that it never goes into, and so stands for "empty".
bool UsesMinusOneForEmpty(const History& history, SpecKind kind);

// Whether some values are integers, and others strings that spell integers.
bool MixesNumbersAndDigits(const History& history);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_DRAFT_H_
