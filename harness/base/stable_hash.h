// Hashes that are the same in every process and release, which Abseil's are not.
#ifndef QQC_HARNESS_BASE_STABLE_HASH_H_
#define QQC_HARNESS_BASE_STABLE_HASH_H_

#include <algorithm>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace qqc::base {

// Folds the halves of a wide product, so that every bit of `word` reaches every bit of the result.
constexpr uint64_t HashStep(uint64_t hash, uint64_t word) {
  const __uint128_t product = __uint128_t{hash ^ word ^ 0x243f6a8885a308d3} * 0x9e3779b97f4a7c15;
  return static_cast<uint64_t>(product) ^ static_cast<uint64_t>(product >> 64);
}

constexpr uint64_t HashText(std::string_view text) {
  uint64_t hash = text.size();
  for (const char c : text) hash = HashStep(hash, static_cast<unsigned char>(c));
  return hash;
}

// Tells whole files apart, eight bytes at a time. It does not resist an adversary.
inline uint64_t ContentHash(std::string_view contents) {
  constexpr uint64_t kOddMultiplier = 0x9e3779b97f4a7c15;
  uint64_t hash = contents.size();
  for (size_t at = 0; at < contents.size(); at += sizeof(uint64_t)) {
    uint64_t word = 0;
    std::memcpy(&word, contents.data() + at, std::min(sizeof word, contents.size() - at));
    hash = (hash ^ word) * kOddMultiplier;
    hash ^= hash >> 32;
  }
  return hash;
}

}  // namespace qqc::base

#endif  // QQC_HARNESS_BASE_STABLE_HASH_H_
