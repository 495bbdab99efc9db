// Looks a word up in a table that has a row of names for each enumerator, with spaces between.
#ifndef QQC_CHECKERS_SUPPORT_SYNONYMS_H_
#define QQC_CHECKERS_SUPPORT_SYNONYMS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "checkers/support/text.h"

namespace qqc::support {

struct NamePlace {
  uint8_t row;
  uint8_t rank;
};
using NameIndex = absl::flat_hash_map<std::string_view, NamePlace>;

template <const auto& kTable>
std::optional<NamePlace> FindFolded(std::string_view name) {
  static const NameIndex* const index = [] {
    auto* names = new NameIndex;
    uint8_t row = 0;
    for (const std::string_view synonyms : kTable) {
      uint8_t rank = 0;
      for (const absl::string_view each : absl::StrSplit(ForAbseil(synonyms), ' ')) {
        names->emplace(std::string_view(each.data(), each.size()), NamePlace{row, rank++});
      }
      ++row;
    }
    return names;
  }();
  const auto found = index->find(name);
  return found == index->end() ? std::nullopt : std::optional(found->second);
}

// In lower case, without spaces and punctuation.
inline std::string Fold(std::string_view name) {
  constexpr size_t kLongerThanAnyName = 40;
  std::string folded;
  for (const char c : name) {
    const auto byte = static_cast<unsigned char>(c);
    if (absl::ascii_isalnum(byte) || byte >= 0x80) folded += absl::ascii_tolower(byte);
    if (folded.size() > kLongerThanAnyName) break;
  }
  return folded;
}

template <typename Enum, const auto& kTable>
std::optional<Enum> FindName(std::string_view name, std::string_view optional_prefix = "") {
  const std::string folded = Fold(name);
  std::string_view stem = folded;
  if (stem.starts_with(optional_prefix)) stem.remove_prefix(optional_prefix.size());
  const std::optional<NamePlace> place = FindFolded<kTable>(stem);
  return place ? std::optional(static_cast<Enum>(place->row)) : std::nullopt;
}

}  // namespace qqc::support

#endif  // QQC_CHECKERS_SUPPORT_SYNONYMS_H_
