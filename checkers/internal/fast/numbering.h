#ifndef QQC_CHECKERS_INTERNAL_FAST_NUMBERING_H_
#define QQC_CHECKERS_INTERNAL_FAST_NUMBERING_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/value.h"

namespace qqc::internal::fast {

// Numbers values from 0, in the order in which they are first seen.
class Numbering {
 public:
  explicit Numbering(size_t operations) : small_(2 * operations + 16, kUnseen) {}

  uint32_t Of(Value value) {
    const auto index = static_cast<uint64_t>(value.number());
    uint32_t& number = value.kind() == Value::Kind::kInt && index < small_.size()
                           ? small_[index]
                           : others_.try_emplace(value, kUnseen).first->second;
    if (number == kUnseen) number = count_++;
    return number;
  }
  uint32_t count() const { return count_; }

 private:
  static constexpr uint32_t kUnseen = std::numeric_limits<uint32_t>::max();

  std::vector<uint32_t> small_;  // Most histories use small integers, which need no hashing.
  absl::flat_hash_map<Value, uint32_t> others_;
  uint32_t count_ = 0;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_NUMBERING_H_
