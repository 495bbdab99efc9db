// A value for each address in use. Emptying it costs nothing: a slot counts only if it names an
// entry in use that belongs in that slot.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_ADDRESS_TABLE_H_
#define QQC_HARNESS_RUNTIME_MEMORY_ADDRESS_TABLE_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "harness/runtime/core/address_space.h"

namespace qqc::runtime::memory {

inline constexpr size_t kWord = 8;

constexpr Address WordOf(Address address) { return address & ~(kWord - 1); }
// From the beginning of its first word.
constexpr AddressRange WordsOf(AddressRange range) {
  return {WordOf(range.begin), range.end() - WordOf(range.begin)};
}
// The bytes of a word that are in the range, as a mask. Some must be.
constexpr uint8_t BytesIn(Address word, AddressRange range) {
  const Address begin = std::max(word, range.begin);
  const size_t count = std::min(word + kWord, range.end()) - begin;
  return static_cast<uint8_t>(((1U << count) - 1) << (begin - word));
}

template <class Value>
class AddressTable {
 public:
  void Clear() { entries_.clear(); }
  size_t size() const { return entries_.size(); }

  // The reference lasts until the next value is made.
  [[gnu::always_inline]] Value& At(Address address) {
    const uint32_t head = Head(address);
    for (uint32_t link = head; link != 0; link = entries_[link - 1].next) {
      if (entries_[link - 1].address == address) return entries_[link - 1].value;
    }
    // Filled in place, here and elsewhere: copying what was just written in parts would stall.
    Entry& entry = entries_.emplace_back();
    entry.address = address;
    entry.next = head;
    slots_[Slot(address)] = static_cast<uint32_t>(entries_.size());
    return entry.value;
  }

  // Calls `visit` with each address in the range, and its value.
  template <class Visitor>
  void ForEach(AddressRange range, Visitor visit) {
    if (range.size / kWord > entries_.size()) {
      for (Entry& entry : entries_) {
        if (range.Has(entry.address)) visit(entry.address, entry.value);
      }
      return;
    }
    for (Address at = WordOf(range.begin); at < range.end(); at += kWord) {
      for (uint32_t link = Head(at); link != 0; link = entries_[link - 1].next) {
        Entry& entry = entries_[link - 1];
        if (entry.address - at < kWord && range.Has(entry.address))
          visit(entry.address, entry.value);
      }
    }
  }

  void Forget(AddressRange range) {
    ForEach(range, [](Address /*address*/, Value& value) { value = {}; });
  }

 private:
  // A link is one more than an entry's index, or 0.
  struct Entry {
    Address address = 0;
    uint32_t next = 0;
    Value value{};
  };

  static constexpr size_t kSlots = 1 << 18;

  static size_t Slot(Address address) { return address / kWord % kSlots; }
  uint32_t Head(Address address) const {
    const size_t index = size_t{slots_[Slot(address)]} - 1;
    const bool counts = index < entries_.size() && Slot(entries_[index].address) == Slot(address);
    return counts ? static_cast<uint32_t>(index + 1) : 0;
  }

  std::vector<Entry> entries_;
  std::array<uint32_t, kSlots> slots_{};
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_ADDRESS_TABLE_H_
