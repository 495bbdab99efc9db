// What the compiler pass puts in the place of instructions that read the processor's counter, its
// number and its random bits; and its note of assembly that it could not translate.
#include <sched.h>

#include "harness/runtime/core/blind_spots.h"
#include "harness/runtime/hooks/clocks.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

// The counter runs at about 2.9 GHz. Code uses its low bits as random numbers, and at a round rate
// those would never change, since virtual time passes in whole microseconds.
uint64_t CyclesAt(Instant uptime) {
  constexpr uint64_t kCyclesPerSecond = 2'893'417'631;
  return static_cast<uint64_t>(__int128_t{uptime} * kCyclesPerSecond / kNanosecondsPerSecond);
}

[[gnu::target("rdrnd")]] uint64_t ReadRealRandom() {
  unsigned long long bits = 0;
  while (__builtin_ia32_rdrand64_step(&bits) == 0) __builtin_ia32_pause();
  return bits;
}

}  // namespace

QQC_HOOK uint64_t __qqc_read_time_stamp() {
  if (thread_under_test == nullptr && !starting_up) return __builtin_ia32_rdtsc();
  return CyclesAt(ReadUptime(QQC_CALLER));
}

// Linux keeps the processor's number where rdtscp and rdpid read it.
QQC_HOOK uint32_t __qqc_read_processor_number() {
  if (starting_up) return 0;
  if (thread_under_test != nullptr) return static_cast<uint32_t>(sched_getcpu());
  unsigned number = 0;
  __builtin_ia32_rdtscp(&number);
  return number;
}

QQC_HOOK uint64_t __qqc_read_random() {
  if (thread_under_test == nullptr && !starting_up) return ReadRealRandom();
  return DrawRandomBits(QQC_CALLER);
}

// Outside an execution the instructions run as they are meant to, and hide nothing.
QQC_HOOK void __qqc_unseen_assembly(const char* what, bool leaves_undecided) {
  if (thread_under_test == nullptr) return;
  const Caller caller(QQC_CALLER);
  caller.thread().rounds.Stop();
  NoteBlindSpot(static_cast<uint32_t>(caller.pc()), what, leaves_undecided);
}

}  // namespace qqc::runtime::hooks
