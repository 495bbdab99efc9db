// Proves that a round of a loop has changed nothing.
//
// The compiler pass calls EndRound() when a round leaves the loop's registers as they were. From
// the first such call on, this logs what the thread overwrites, and sums up what its steps change.
// At the next call it can tell whether all of that has been put back, as when a lock is taken and
// released. Memory that came to life within the round does not count, as it has died again or is
// out of reach. Whatever it cannot follow stops the watch, and then nothing is proved.
//
// Time is not state here: a round may sleep or read the clock, and still change nothing. The
// time that further rounds would take is made up for by WaitingPolicy::LetRoundsPass().
#ifndef QQC_HARNESS_RUNTIME_THREADS_ROUND_WATCH_H_
#define QQC_HARNESS_RUNTIME_THREADS_ROUND_WATCH_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>

#include "harness/protocol/instrumentation.h"
#include "harness/runtime/core/event.h"

namespace qqc::runtime::threads {

class RoundWatch {
 public:
  using Token = uint32_t;

  struct Round {
    Token token = 0;  // For the next one.
    uint32_t steps = 0;
    // The thread is back in its state, as far as that decides what the loop does.
    bool is_idle = false;
    // Nothing can ever tell that it ran. Without it, the execution has the same outcome.
    bool is_removable = false;
    // If it ran alone, all further rounds that do will be the same, apart from their pauses.
    bool repeats = false;
    bool pauses_alike = false;
    bool took_time = false;
  };

  bool is_on() const { return loop_count_ > 0; }
  void Stop() { loop_count_ = log_size_ = 0; }

  // These need is_on().
  void NoteStep(const Action& step, uint64_t footprint_bits, uint64_t before, uint64_t after,
                bool wrote);
  void NoteStepOfOther(uint64_t footprint_bits);
  // Before the write.
  void NoteWrite(AddressRange range, bool is_shared);
  void NoteBirth(AddressRange range) { Append({range.begin, range.size, 0, kIsBirth}); }
  // Of a count that is the thread's own, and that no step shows.
  void NoteCount(Address object, int change);
  void NoteAllocation(AddressRange block);
  void NoteFree(Address block);

  // `token` is what the loop's last round was given, or 0.
  Round EndRound(Token token, protocol::KeptRegisters kept);
  // Whether most of the thread's last `steps` were in idle rounds of a loop that it is still in.
  bool Idles(uint64_t steps) const;

 private:
  static constexpr int16_t kOlderThanLog = -1;
  static constexpr int16_t kIsBirth = INT16_MAX;

  struct Entry {
    Address address = 0;
    size_t size = 0;
    uint64_t contents = 0;
    int16_t birth = kOlderThanLog;  // The index of the entry with which this memory came to life.
  };

  // Each is equal at two moments if nothing of its kind has happened in between, on balance.
  struct Totals {
    uint64_t steps = 0;
    uint64_t changes = 0;   // By steps.
    uint64_t holdings = 0;  // Blocks, and such counts.
    uint32_t shared_writes = 0;
    uint32_t timed_steps = 0;
  };

  // We do not learn when a loop is left, so it stays until newer ones need its place.
  struct Loop {
    Token token = 0;
    uint16_t log_begin = 0;
    bool was_seen = false;  // Another thread may have seen a change before it was put back.
    uint64_t written = 0;   // Footprint bits.
    uint64_t idle_since = 0;
    Totals at_start;  // Of this round.
  };

  std::span<Loop> loops() { return {loops_.data(), loop_count_}; }
  Loop& OpenLoop();
  void Append(const Entry& entry);
  bool MemoryIsAsItWas(const Loop& loop) const;

  uint16_t loop_count_ = 0;
  uint16_t log_size_ = 0;
  Token last_token_ = 0;
  Totals totals_;
  std::array<Loop, 6> loops_{};
  std::array<Entry, 128> log_{};
};

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_ROUND_WATCH_H_
