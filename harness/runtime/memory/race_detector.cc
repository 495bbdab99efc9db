#include "harness/runtime/memory/race_detector.h"

#include <algorithm>

namespace qqc::runtime::memory {

[[gnu::noinline]] void RaceDetector::OnPlainAccess(const HappensBefore& order, ThreadId thread,
                                                   AddressRange range, bool writes, Site site,
                                                   SourceId source) {
  for (Address word = WordOf(range.begin); word < range.end(); word += kWord) {
    const Access access = MakeAccess(order, thread, BytesIn(word, range), writes, site, source);
    Cell& cell = CellAt(word);
    if (cell.atomic_accesses != 0) [[unlikely]]
      CheckAgainstAtomics(order, cell, access);
    CheckAndRemember(order, cell.plain_accesses, access);
  }
}

void RaceDetector::OnFree(const HappensBefore& order, ThreadId thread, AddressRange range,
                          Site site, SourceId source, bool is_local) {
  cells_.ForEach(WordsOf(range), [&](Address word, const Cell& cell) {
    const Access access =
        MakeAccess(order, thread, BytesIn(word_ = word, range), true, site, source);
    CheckAgainst(order, cell.plain_accesses, access);
    if (!is_local) CheckAgainst(order, cell.atomic_accesses, access);
  });
}

void RaceDetector::Forget(AddressRange range) {
  cells_.ForEach(WordsOf(range), [&](Address word, Cell& cell) {
    const auto kept = static_cast<uint8_t>(~BytesIn(word, range));
    if (kept == 0) cell = {};
    for (uint32_t* link : {&cell.plain_accesses, &cell.atomic_accesses}) {
      while (*link != 0) {
        Access& access = accesses_[*link];
        if ((access.bytes &= kept) == 0) {
          *link = access.next;
        } else {
          link = &access.next;
        }
      }
    }
  });
  for (AddressRange& benign : std::span(benign_).subspan(benign_for_good_)) {
    if (range.Has(benign.begin)) benign = {};
  }
}

// It also drops each access that a later one of its thread stands for, so the list stays short.
void RaceDetector::CheckAgainstAtomics(const HappensBefore& order, Cell& cell, Access access) {
  std::array<std::array<uint8_t, kMaxThreads>, 2> covered{};
  for (uint32_t* link = &cell.atomic_accesses; *link != 0;) {
    Access& earlier = accesses_[*link];
    uint8_t& bytes = covered[earlier.writes ? 1 : 0][earlier.thread];
    if ((earlier.bytes & ~bytes) == 0) {
      *link = earlier.next;
    } else {
      bytes |= earlier.bytes;
      link = &earlier.next;
    }
  }
  CheckAgainst(order, cell.atomic_accesses, access);
}

void RaceDetector::Report(const Access& earlier, Access later) {
  for (const SourceId source : {earlier.source, later.source}) {
    if (source != protocol::kNoSource) AddSources(racing_sources_, {&source, 1});
  }
  // An overlap is enough, as one annotation names only a variable's first byte.
  const auto excuses = [&](AddressRange benign) {
    return benign.begin < word_ + kWord && word_ < benign.end() &&
           (BytesIn(word_, benign) & earlier.bytes & later.bytes) != 0;
  };
  if (std::ranges::any_of(benign_, excuses)) return;
  const Site first = earlier.site;
  const Site second = later.site;
  const Race race = {first, second, HashCallers()};
  const auto same = [&](const Race& other) {
    return other.first == first && other.second == second && other.context == race.context;
  };
  const auto recent = std::span(races_).last(std::min<size_t>(races_.size(), 256));
  if (races_.size() < most_races_ && std::ranges::none_of(recent, same)) races_.push_back(race);
}

}  // namespace qqc::runtime::memory
