#include "harness/runtime/jobs/not_covered.h"

#include <link.h>

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "harness/runtime/core/blind_spots.h"

namespace qqc::runtime::jobs {
namespace {

// Those that have been closed again count too.
uint64_t CountLoadedLibraries() {
  uint64_t count = 0;
  const auto read = [](dl_phdr_info* object, size_t /*size*/, void* result) {
    *static_cast<uint64_t*>(result) = object->dlpi_adds;
    return 1;
  };
  dl_iterate_phdr(read, &count);
  return count;
}

// The tool has inspected these. No code under test has run yet.
const uint64_t linked_libraries = CountLoadedLibraries();

std::span<const BlindSpot> AllBlindSpots() {
  if (CountLoadedLibraries() > linked_libraries)
    NoteBlindSpot(0, "the code of a library that was opened with dlopen", true);
  return BlindSpots();
}

}  // namespace

std::vector<protocol::NotCovered> ExcusedFailures(const workload::Target& target,
                                                  const protocol::Request& request) {
  std::vector<std::string> allowed = request.allowed_races;
  allowed.insert(allowed.end(), target.allowed_races.begin(), target.allowed_races.end());
  std::vector<protocol::NotCovered> excused;
  if (!request.races || std::ranges::count(allowed, "*") > 0) {
    excused.push_back({"Data races are not reported."});
  } else {
    if (!allowed.empty()) {
      excused.push_back(
          {absl::StrCat("Data races at ", absl::StrJoin(allowed, ", "), " are not reported.")});
    }
    if (request.volatile_is_atomic || target.volatile_is_atomic)
      excused.push_back({"Volatile accesses count as atomic, so their races are not reported."});
  }
  if (target.allows_leaks) excused.push_back({"Leaks are not reported."});
  return excused;
}

bool MayHideFailures(const protocol::Request& request) {
  return request.has_unseen_synchronization ||
         std::ranges::any_of(AllBlindSpots(), &BlindSpot::leaves_undecided);
}

std::vector<protocol::NotCovered> BlindSpotReader::TakeNew() {
  std::vector<protocol::NotCovered> fresh;
  for (const BlindSpot& spot : AllBlindSpots().subspan(taken_)) {
    const SourceLocation place =
        loaded_code.program.Has(spot.pc) ? symbolizer_.UserLocation({spot.pc}) : SourceLocation();
    fresh.push_back({absl::StrCat("The scheduler did not see ", spot.what,
                                  place.file.empty() ? "" : " at " + place.Short(), "."),
                     spot.leaves_undecided});
  }
  taken_ += fresh.size();
  return fresh;
}

}  // namespace qqc::runtime::jobs
