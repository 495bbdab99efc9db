// What the executions of this process have met and could not see. Jobs tell the user of it.
#ifndef QQC_HARNESS_RUNTIME_CORE_BLIND_SPOTS_H_
#define QQC_HARNESS_RUNTIME_CORE_BLIND_SPOTS_H_

#include <cstdint>
#include <span>
#include <string>
#include <string_view>

namespace qqc::runtime::inline core {

struct BlindSpot {
  uint32_t pc = 0;  // A return address in the code under test, or 0 if it has no one place.
  std::string what;
  bool leaves_undecided = false;  // Whether it may hide a failure, so that a pass proves nothing.
};

// Call it with the hooks off. `what` is a noun phrase without a full stop, such as "inline assembly
// that is not translated (`lock btc`)". The user reads it with " at FILE:LINE" after it.
// A repeat costs one look-up.
void NoteBlindSpot(uint32_t pc, std::string_view what, bool leaves_undecided);

// Each one once, in the order of their first notes.
std::span<const BlindSpot> BlindSpots();

}  // namespace qqc::runtime::inline core

#endif  // QQC_HARNESS_RUNTIME_CORE_BLIND_SPOTS_H_
