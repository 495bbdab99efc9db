#include "harness/runtime/core/blind_spots.h"

#include <map>
#include <vector>

namespace qqc::runtime::inline core {
namespace {

struct Notes {
  std::vector<BlindSpot> spots;
  std::multimap<uint32_t, size_t> indices_by_pc;
};

// The constructor of a global in another library may be the first to ask.
Notes& TheNotes() {
  static Notes notes;
  return notes;
}

}  // namespace

void NoteBlindSpot(uint32_t pc, std::string_view what, bool leaves_undecided) {
  Notes& notes = TheNotes();
  for (auto [entry, end] = notes.indices_by_pc.equal_range(pc); entry != end; ++entry) {
    const BlindSpot& spot = notes.spots[entry->second];
    if (spot.what == what && spot.leaves_undecided == leaves_undecided) return;
  }
  notes.indices_by_pc.emplace(pc, notes.spots.size());
  notes.spots.push_back({pc, std::string(what), leaves_undecided});
}

std::span<const BlindSpot> BlindSpots() { return TheNotes().spots; }

}  // namespace qqc::runtime::inline core
