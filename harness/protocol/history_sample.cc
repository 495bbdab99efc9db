#include "harness/protocol/history_sample.h"

#include <algorithm>
#include <cstring>

#include "absl/strings/escaping.h"

namespace qqc::protocol {
namespace {

// The encoding is base 64 of: the version, the shift, then each hash (little-endian) and its class.
constexpr char kSampleVersion = 1;
constexpr size_t kSampleHeaderBytes = 2;
constexpr size_t kSampleEntryBytes = sizeof(uint64_t) + 1;
constexpr unsigned kLargestShift = 48;

}  // namespace

bool HistorySample::Add(uint64_t hash, HistoryClass history_class) {
  if (!Wants(hash) || !classes_.emplace(hash, history_class).second) return false;
  while (classes_.size() > kCapacity && shift_ < kLargestShift) RaiseShift(shift_ + 1);
  return true;
}

size_t HistorySample::Merge(const HistorySample& other) {
  if (other.shift_ > shift_) RaiseShift(other.shift_);
  size_t added = 0;
  for (const auto& [hash, history_class] : other.classes_)
    added += Add(hash, history_class) ? 1 : 0;
  return added;
}

void HistorySample::ResetLike(const HistorySample& other) {
  classes_.clear();
  shift_ = other.shift_;
}

void HistorySample::RaiseShift(unsigned shift) {
  shift_ = shift;
  absl::erase_if(classes_, [this](const auto& entry) { return !Wants(entry.first); });
}

std::array<uint64_t, kHistoryClasses> HistorySample::CountByClass() const {
  std::array<uint64_t, kHistoryClasses> counts{};
  for (const auto& [hash, history_class] : classes_) {
    counts[static_cast<size_t>(history_class)] += uint64_t{1} << shift_;
  }
  return counts;
}

std::string HistorySample::Encode() const {
  std::string bytes = {kSampleVersion, static_cast<char>(shift_)};
  for (const auto& [hash, history_class] : classes_) {
    bytes.append(reinterpret_cast<const char*>(&hash), sizeof hash);
    bytes.push_back(static_cast<char>(history_class));
  }
  return absl::Base64Escape(bytes);
}

absl::StatusOr<HistorySample> HistorySample::Decode(std::string_view text) {
  const auto damaged = [] { return absl::InvalidArgumentError("the history sample is damaged"); };
  std::string bytes;
  if (!absl::Base64Unescape({text.data(), text.size()}, &bytes) ||
      bytes.size() % kSampleEntryBytes != kSampleHeaderBytes || bytes[0] != kSampleVersion ||
      static_cast<uint8_t>(bytes[1]) > kLargestShift) {
    return damaged();
  }
  HistorySample sample;
  sample.shift_ = static_cast<uint8_t>(bytes[1]);
  for (size_t at = kSampleHeaderBytes; at < bytes.size(); at += kSampleEntryBytes) {
    uint64_t hash = 0;
    std::memcpy(&hash, &bytes[at], sizeof hash);
    const auto history_class = static_cast<uint8_t>(bytes[at + sizeof hash]);
    if (history_class >= kHistoryClasses) return damaged();
    sample.Add(hash, static_cast<HistoryClass>(history_class));
  }
  return sample;
}

}  // namespace qqc::protocol
