// The search's memory of where it has failed.
#ifndef QQC_CHECKERS_INTERNAL_DEAD_ENDS_H_
#define QQC_CHECKERS_INTERNAL_DEAD_ENDS_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/internal/fingerprint.h"

namespace qqc::internal {

// A dead end is a fingerprint and what had been spent on the way there: a bit for each pending
// call that took effect, or the number of added operations. Having spent more cannot help.
class DeadEnds {
 public:
  enum class Spending : uint8_t { kBits, kCount };
  explicit DeadEnds(Spending spending) : spending_(spending) {}

  bool Covers(Fingerprint place, uint64_t spent) const {
    if (tables_.empty()) return false;
    const Table& table = tables_[TableOf(place)];
    const auto found = table.find(place);
    if (found == table.end()) return false;
    if (found->second == kForFree) return true;
    for (uint32_t at = found->second; at != kEnd; at = (*visits_)[at].next) {
      const uint64_t before = (*visits_)[at].spent;
      if (spending_ == Spending::kBits ? (before & ~spent) == 0 : before <= spent) return true;
    }
    return false;
  }

  void Add(Fingerprint place, uint64_t spent) {
    if (tables_.empty()) tables_.resize(1);
    if (tables_.size() == 1 && tables_[0].size() == kMostInOneTable) Spread();
    uint32_t& first = Slot(place);
    if (spent == 0) {
      first = kForFree;
    } else if (first == kEnd || (first != kForFree && (*visits_)[first].spent != spent)) {
      if (!visits_) visits_.emplace();
      visits_->push_back({spent, first});
      first = static_cast<uint32_t>(visits_->size() - 1);
    }
  }

  size_t bytes() const {
    return slots_ * (sizeof(Table::value_type) + 1) + (visits_ ? visits_->size() * 17 : 0);
  }
  bool full() const { return visits_ && visits_->size() > kForFree / 2; }

 private:
  struct Hash {
    size_t operator()(Fingerprint place) const { return place.low; }
  };
  using Table = absl::flat_hash_map<Fingerprint, uint32_t, Hash>;
  struct Visit {
    uint64_t spent;
    uint32_t next;
  };
  static constexpr uint32_t kEnd = ~uint32_t{0};
  static constexpr uint32_t kForFree = kEnd - 1;
  static constexpr size_t kMostInOneTable = 1 << 14;
  static constexpr size_t kManyTables = 256;

  size_t TableOf(Fingerprint place) const { return place.high & (tables_.size() - 1); }

  uint32_t& Slot(Fingerprint place) {
    Table& table = tables_[TableOf(place)];
    slots_ -= table.capacity();
    uint32_t& slot = table.try_emplace(place, kEnd).first->second;
    slots_ += table.capacity();
    return slot;
  }

  // Many tables grow one at a time, so no single step overruns the deadline or the memory limit.
  void Spread() {
    const Table all = std::move(tables_[0]);
    tables_.assign(kManyTables, Table());
    slots_ = 0;
    for (const auto& [place, first] : all) Slot(place) = first;
  }

  Spending spending_;
  std::vector<Table> tables_;
  size_t slots_ = 0;
  std::optional<std::deque<Visit>> visits_;  // Even an empty deque allocates.
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_DEAD_ENDS_H_
