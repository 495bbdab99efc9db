// Counts distinct histories in bounded memory, across processes.
//
// It keeps every hash whose low `shift` bits are zero, and raises `shift` when that is too many.
// So counts are exact up to kCapacity, and then good to about 1 %. Merging is a union.
#ifndef QQC_HARNESS_PROTOCOL_HISTORY_SAMPLE_H_
#define QQC_HARNESS_PROTOCOL_HISTORY_SAMPLE_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"

namespace qqc::protocol {

// The strongest of lin, qqc and qc that a history meets. A QQC_TEST's behaviours are kUnclassified.
enum class HistoryClass : uint8_t { kLinearizable, kOnlyQqc, kOnlyQc, kNone, kUnclassified };
inline constexpr size_t kHistoryClasses = 5;

class HistorySample {
 public:
  static constexpr size_t kCapacity = 16384;

  // Whether Add would keep this hash, if it were new.
  bool Wants(uint64_t hash) const { return (hash & ((uint64_t{1} << shift_) - 1)) == 0; }
  bool Has(uint64_t hash) const { return classes_.contains(hash); }
  // Returns whether it is new and kept. `hash` must be the same in every process.
  bool Add(uint64_t hash, HistoryClass history_class);
  // Returns how many of its hashes were new.
  size_t Merge(const HistorySample& other);
  // Empties it, and makes it sample no more finely than `other`.
  void ResetLike(const HistorySample& other);

  bool exact() const { return shift_ == 0; }
  uint64_t Count() const { return uint64_t{classes_.size()} << shift_; }
  std::array<uint64_t, kHistoryClasses> CountByClass() const;

  // ASCII, with a version, fit to be stored.
  std::string Encode() const;
  static absl::StatusOr<HistorySample> Decode(std::string_view text);

 private:
  void RaiseShift(unsigned shift);

  unsigned shift_ = 0;
  absl::flat_hash_map<uint64_t, HistoryClass> classes_;
};

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_HISTORY_SAMPLE_H_
