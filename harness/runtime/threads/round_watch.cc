#include "harness/runtime/threads/round_watch.h"

#include "harness/base/stable_hash.h"

namespace qqc::runtime::threads {
namespace {

constexpr size_t kLargestLoggedWrite = 4096;
// A loop that has not come round for this many steps has been left.
constexpr uint64_t kLongestRound = 4096;

uint64_t ContentsOf(Address address, size_t size) {
  return base::HashText({PointerTo<char>(address), size});
}

uint64_t WeightOf(Address address) { return base::HashStep(address, 0) | 1; }

}  // namespace

void RoundWatch::NoteStep(const Action& step, uint64_t footprint_bits, uint64_t before,
                          uint64_t after, bool wrote) {
  using enum EventKind;
  ++totals_.steps;
  if (!wrote) return;
  if (step.kind == kSleep || step.kind == kClock) {
    ++totals_.timed_steps;
    return;
  }
  for (Loop& loop : loops()) loop.written |= footprint_bits;
  // A wait is over by the end of the round, and a plain write is in the log.
  if (step.kind == kWait || step.kind == kRacingWrite || step.kind == kRacingFree) {
    ++totals_.shared_writes;
  } else {
    totals_.changes += (after - before) * WeightOf(step.address);
  }
}

void RoundWatch::NoteStepOfOther(uint64_t footprint_bits) {
  for (Loop& loop : loops()) {
    loop.was_seen |= (loop.written & footprint_bits) != 0 &&
                     (loop.at_start.changes != totals_.changes ||
                      loop.at_start.shared_writes != totals_.shared_writes);
  }
}

void RoundWatch::NoteWrite(AddressRange range, bool is_shared) {
  const uint16_t newest = std::ranges::max(loops(), {}, &Loop::log_begin).log_begin;
  int16_t birth = kOlderThanLog;
  for (uint16_t i = log_size_; i-- > 0 && birth == kOlderThanLog;) {
    const Entry& entry = log_[i];
    if (range.begin < entry.address || range.end() > entry.address + entry.size) continue;
    if (i >= newest) return;  // It is new, or has been logged, for every loop.
    if (entry.birth == kIsBirth) birth = static_cast<int16_t>(i);
  }
  if (range.size > kLargestLoggedWrite) return Stop();
  if (is_shared) ++totals_.shared_writes;
  Append({range.begin, range.size, ContentsOf(range.begin, range.size), birth});
}

void RoundWatch::NoteCount(Address object, int change) {
  totals_.holdings += static_cast<uint64_t>(change) * WeightOf(object);
}

void RoundWatch::NoteAllocation(AddressRange block) {
  NoteCount(block.begin, 1);
  NoteBirth(block);
}

void RoundWatch::NoteFree(Address block) {
  NoteCount(block, -1);
  // Its address may come back at once, and what it held must not then count as new.
  const uint16_t newest = std::ranges::max(loops(), {}, &Loop::log_begin).log_begin;
  const auto is_its_birth = [&](const Entry& entry) {
    return entry.birth == kIsBirth && entry.address == block;
  };
  if (std::none_of(log_.begin() + newest, log_.begin() + log_size_, is_its_birth)) Stop();
}

void RoundWatch::Append(const Entry& entry) {
  if (log_size_ == log_.size()) return Stop();
  log_[log_size_++] = entry;
}

bool RoundWatch::MemoryIsAsItWas(const Loop& loop) const {
  const auto begin = log_.begin() + loop.log_begin;
  for (auto entry = begin; entry != log_.begin() + log_size_; ++entry) {
    if (entry->birth >= loop.log_begin ||
        entry->contents == ContentsOf(entry->address, entry->size))
      continue;
    const auto has_older_contents = [&](const Entry& older) {
      return older.address == entry->address && older.size == entry->size;
    };
    if (std::none_of(begin, entry, has_older_contents)) return false;
  }
  return true;
}

RoundWatch::Loop& RoundWatch::OpenLoop() {
  // The oldest are kept, as they may be around all the others.
  if (loop_count_ == loops_.size()) {
    std::shift_left(loops_.begin() + loops_.size() / 2, loops_.end(), 1);
    --loop_count_;
  }
  if (++last_token_ == 0) ++last_token_;
  return loops_[loop_count_++] = {.token = last_token_, .at_start = {}};
}

RoundWatch::Round RoundWatch::EndRound(Token token, protocol::KeptRegisters kept) {
  const auto found = std::ranges::find(loops(), token, &Loop::token);
  const bool is_whole = found != loops().end();
  // Those that came later were within this one.
  if (is_whole) loop_count_ = static_cast<uint16_t>(found - loops().begin() + 1);
  Loop& loop = is_whole ? *found : OpenLoop();
  const Totals& start = loop.at_start;
  Round round = {loop.token, static_cast<uint32_t>(totals_.steps - start.steps)};
  round.is_idle = is_whole && start.holdings == totals_.holdings && MemoryIsAsItWas(loop);
  if (round.is_idle) {
    const bool is_put_back = start.changes == totals_.changes;
    round.is_removable =
        is_put_back && !loop.was_seen && kept != protocol::KeptRegisters::kSteering;
    round.took_time = start.timed_steps != totals_.timed_steps;
    round.repeats = is_put_back && !round.took_time;
    round.pauses_alike = kept == protocol::KeptRegisters::kAll;
    log_size_ = loop.log_begin;
  } else {
    loop.idle_since = totals_.steps;
    if (loop_count_ == 1) log_size_ = 0;
  }
  loop = {loop.token, log_size_, false, 0, loop.idle_since, totals_};
  return round;
}

bool RoundWatch::Idles(uint64_t steps) const {
  return std::any_of(loops_.begin(), loops_.begin() + loop_count_, [&](const Loop& loop) {
    const uint64_t idle_steps = loop.at_start.steps - loop.idle_since;
    return idle_steps > 0 && idle_steps >= steps / 2 &&
           totals_.steps - loop.at_start.steps <= std::min(idle_steps, kLongestRound);
  });
}

}  // namespace qqc::runtime::threads
