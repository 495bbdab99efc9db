// Verdicts under the whole history, never under a hash of it, so a collision cannot change one.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_VERDICT_CACHE_H_
#define QQC_HARNESS_RUNTIME_JUDGE_VERDICT_CACHE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/check.h"

namespace qqc::runtime::judge {

// By Condition, for those that are about histories.
using Verdicts =
    std::array<std::optional<Verdict>, static_cast<size_t>(Condition::kSequential) + 1>;

class VerdictCache {
 public:
  VerdictCache();

  // Thread numbers are left out unless `by_thread`, as `sc` needs them.
  void SetHistory(const History& history, bool by_thread);
  // Equal for equal histories, in every process.
  uint64_t hash() const { return key_.hash; }

  // For that history. A pointer lasts until the next Add().
  Verdicts* Find() {
    const auto found = entries_.find(key_);
    return found == entries_.end() ? nullptr : &found->second;
  }
  Verdicts* Add();

 private:
  struct Key {
    uint64_t hash = 0;
    std::span<const uint64_t> words;
    friend bool operator==(const Key& a, const Key& b) {
      // The predicate keeps it from calling memcmp for a few words.
      return a.hash == b.hash && std::ranges::equal(a.words, b.words, std::equal_to());
    }
  };
  struct KeyHash {
    size_t operator()(const Key& key) const { return key.hash; }
  };

  Key key_;
  std::vector<uint64_t> scratch_;
  std::vector<uint64_t> stored_keys_;  // It never grows past its first capacity.
  absl::flat_hash_map<Key, Verdicts, KeyHash> entries_;
};

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_VERDICT_CACHE_H_
