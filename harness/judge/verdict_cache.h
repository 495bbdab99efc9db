// Verdicts under the whole history, never under a hash of it, so a collision cannot change one.
#ifndef QQC_HARNESS_JUDGE_VERDICT_CACHE_H_
#define QQC_HARNESS_JUDGE_VERDICT_CACHE_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/check.h"

namespace qqc::internal {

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
  size_t size() const { return entries_.size(); }

 private:
  struct Key {
    uint64_t hash = 0;
    std::string_view bytes;
    friend bool operator==(const Key&, const Key&) = default;
  };
  struct KeyHash {
    size_t operator()(const Key& key) const { return key.hash; }
  };

  Key key_;
  std::vector<char> scratch_;
  std::vector<char> stored_keys_;  // It never grows past its first capacity.
  absl::flat_hash_map<Key, Verdicts, KeyHash> entries_;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_JUDGE_VERDICT_CACHE_H_
