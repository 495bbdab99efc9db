// Tells when a thread goes round a loop in which it learns nothing.
//
// It remembers the thread's recent steps, each with the value that it saw. A step that is not among
// them is *novel*. A thread is looping once it has come round twice with no novel step between.
// That is only a hint: the loop may be working through an array, or count its rounds and give up.
// RoundWatch has the proof.
#ifndef QQC_HARNESS_RUNTIME_THREADS_SPIN_DETECTOR_H_
#define QQC_HARNESS_RUNTIME_THREADS_SPIN_DETECTOR_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>

#include "harness/runtime/core/event.h"

namespace qqc::runtime::threads {

class SpinDetector {
 public:
  struct Sighting {
    uint64_t place = 0;
    uint64_t value = 0;
    uint32_t novelty = 0;  // The value of novelty_ when it was last seen.
    bool changes = false;  // Whether it changed what it touched.
  };

  // `frame` tells apart the calls of one function from different depths.
  static uint64_t Place(const Action& step, Address frame) {
    return step.address ^ frame << 20 ^ uint64_t { step.pc } << 32;
  }

  // The thread has made progress that its steps do not show.
  void Forget() {
    filter_ = 0;
    count_ = 0;
    rounds_ = 0;
    watched_ = 0;
    repeats_ = {};
  }

  // Something that it watches has changed, so it must go round again to count as looping.
  void Disturb() {
    ++novelty_;
    rounds_ = 0;
  }

  // Returns whether the step is novel.
  bool Observe(uint64_t place, uint64_t value, uint64_t address_bit, bool changes) {
    if (Sighting* seen = Find(place, value)) {
      if (seen->novelty == novelty_) ++rounds_;
      seen->novelty = novelty_;
      watched_ |= address_bit;
      ++repeats_.all;
      ++repeats_.unproved;
      return false;
    }
    Remember(place, value, address_bit, changes);
    return true;
  }

  bool MayHaveSeen(uint64_t place) const { return (filter_ & FilterBit(place)) != 0; }
  // Observe(), for a step that is known to be novel.
  void Remember(uint64_t place, uint64_t value, uint64_t address_bit, bool changes) {
    Disturb();
    watched_ = address_bit;
    repeats_ = {};
    filter_ |= FilterBit(place);
    recent_[count_++ % recent_.size()] = {place, value, novelty_, changes};
  }

  // Without a value, any value matches.
  Sighting* Find(uint64_t place, std::optional<uint64_t> value) {
    if (!MayHaveSeen(place)) return nullptr;
    for (size_t i = std::min<size_t>(count_, recent_.size()); i-- > 0;) {
      Sighting& seen = recent_[i];
      if (seen.place == place && seen.value == value.value_or(seen.value)) return &seen;
    }
    return nullptr;
  }

  // It has just ended a removable round of that many steps.
  void NoteProof(uint32_t steps) {
    repeats_.unproved = 0;
    repeats_.proved_round = steps;
  }

  bool looping() const { return rounds_ >= 2; }
  // Whether it is in the round that follows a proof, and has seen nothing new.
  bool is_proved_to_wait() const { return repeats_.unproved < repeats_.proved_round; }
  bool has_had_proof() const { return repeats_.proved_round > 0; }
  // The steps since the last novel one, and those of them since the last proof.
  uint32_t repeats() const { return repeats_.all; }
  uint32_t unproved_repeats() const { return repeats_.unproved; }
  // The Footprint bits of what the loop touches.
  uint64_t watched() const { return watched_; }

 private:
  struct Repeats {
    uint32_t all = 0;
    uint32_t unproved = 0;
    uint32_t proved_round = 0;
  };

  static uint64_t FilterBit(uint64_t place) {
    return uint64_t{1} << (place * 0x9e3779b97f4a7c15 >> 58);
  }

  uint64_t filter_ = 0;
  uint64_t watched_ = 0;
  uint32_t count_ = 0;
  uint32_t novelty_ = 0;
  uint32_t rounds_ = 0;
  Repeats repeats_;
  std::array<Sighting, 64> recent_{};
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_SPIN_DETECTOR_H_
