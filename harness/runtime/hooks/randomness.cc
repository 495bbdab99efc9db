// Random numbers. An execution draws one seed from the strategy, so the schedule replays them.
#include <sys/random.h>
#include <unistd.h>

#include <cstdlib>
#include <span>
#include <string>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

uint64_t NextRandom(const Caller& caller) {
  constexpr uint32_t kSeeds = 1 << 16;
  if (!library_state.random)
    library_state.random = Random(scheduler.Choose(ChoiceKind::kSeed, kSeeds));
  scheduler.Touch(Footprint::kHeap);
  // A loop that draws numbers may leave, however alike its rounds look.
  caller.thread().rounds.Stop();
  return library_state.random->Next();
}

// Globals are made once, and must come out alike in every process.
uint64_t NextAtStartUp() {
  static constinit Random random;
  return random.Next();
}

void FillRandomly(const Caller& caller, void* buffer, size_t size) {
  for (uint8_t& byte : std::span(static_cast<uint8_t*>(buffer), size)) {
    byte = static_cast<uint8_t>(NextRandom(caller));
  }
}

}  // namespace

uint64_t DrawRandomBits(Address pc) {
  return starting_up ? NextAtStartUp() : NextRandom(Caller(pc));
}

#define QQC_RANDOM_HOOK(Result, name, bits)                          \
  QQC_HOOK Result name() noexcept {                                  \
    QQC_ENTER(name);                                                 \
    return static_cast<Result>(NextRandom(caller) >> (64 - (bits))); \
  }

QQC_RANDOM_HOOK(int, rand, 31)
QQC_RANDOM_HOOK(long, random, 31)
QQC_RANDOM_HOOK(long, lrand48, 31)
QQC_RANDOM_HOOK(uint32_t, arc4random, 32)

QQC_HOOK double drand48() noexcept {
  QQC_ENTER(drand48);
  return static_cast<double>(NextRandom(caller) >> 11) * 0x1p-53;
}

QQC_HOOK long mrand48() noexcept {
  QQC_ENTER(mrand48);
  return static_cast<int32_t>(NextRandom(caller) >> 32);
}

QQC_HOOK uint32_t arc4random_uniform(uint32_t bound) noexcept {
  QQC_ENTER(arc4random_uniform, bound);
  return static_cast<uint32_t>((NextRandom(caller) >> 32) * bound >> 32);
}

QQC_HOOK void arc4random_buf(void* buffer, size_t size) noexcept {
  QQC_ENTER(arc4random_buf, buffer, size);
  FillRandomly(caller, buffer, size);
}

#define QQC_SEED_HOOK(name, Seed)                               \
  QQC_HOOK void name(Seed seed) noexcept {                      \
    QQC_ENTER(name, seed);                                      \
    scheduler.Touch(Footprint::kHeap);                          \
    library_state.random = Random(static_cast<uint64_t>(seed)); \
  }

QQC_SEED_HOOK(srand, unsigned)
QQC_SEED_HOOK(srandom, unsigned)
QQC_SEED_HOOK(srand48, long)

QQC_HOOK ssize_t getrandom(void* buffer, size_t size, unsigned flags) {
  QQC_ENTER(getrandom, buffer, size, flags);
  FillRandomly(caller, buffer, size);
  return static_cast<ssize_t>(size);
}

QQC_HOOK int getentropy(void* buffer, size_t size) {
  QQC_ENTER(getentropy, buffer, size);
  FillRandomly(caller, buffer, size);
  return 0;
}

// std::random_device::_M_getval, which would use a processor instruction.
QQC_HOOK unsigned ReadRandomDevice(void* device) asm("_ZNSt13random_device9_M_getvalEv");

unsigned ReadRandomDevice(void* device) {
  if (starting_up) return static_cast<unsigned>(NextAtStartUp());
  if (thread_under_test == nullptr) {
    return QQC_REAL_NAMED(ReadRandomDevice, "_ZNSt13random_device9_M_getvalEv")(device);
  }
  return static_cast<unsigned>(NextRandom(Caller(QQC_CALLER)));
}

}  // namespace qqc::runtime::hooks
