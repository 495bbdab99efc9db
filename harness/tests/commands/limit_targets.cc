// Correct targets that reach a limit of qqc, and faulty twins that reach the same one. They are
// sized for a --memory-limit of 128 MB.
#include <qqc/qqc.h>

#include <atomic>
#include <cstring>
#include <memory>
#include <thread>
#include <vector>

namespace {

constexpr size_t kMebibyte = size_t{1} << 20;

template <class T>
[[gnu::noinline]] T Opaque(T value) {
  asm volatile("" : "+r"(value));
  return value;
}

// Calls `kDeed` in its fourth increment.
template <void (*kDeed)()>
struct Counter {
  int64_t Increment() {
    const int64_t value = count++;
    if (value == 3) kDeed();
    return value;
  }

  std::atomic<int64_t> count = 0;
};

void Hold(size_t mebibytes) {
  std::vector<std::unique_ptr<char[]>> blocks;
  while (blocks.size() < mebibytes) blocks.emplace_back(Opaque(new char[kMebibyte]));
}
void HoldSome() { Hold(50); }
void HoldEverMore() { Hold(SIZE_MAX); }
void HoldOneBlock() { delete[] Opaque(new char[2048 * kMebibyte]); }
void LoseEverMore() {
  while (true) std::memset(Opaque(new char[kMebibyte]), 1, 64);
}
void DoubleForEver() {
  for (size_t size = 1;; size *= 2) {
    static std::unique_ptr<char[]> buffer;
    buffer.reset(Opaque(new char[size]));
  }
}

void RunThreads(int count) {
  for (int i = 0; i < count; ++i) std::thread([] {}).join();
}

// Takes even numbers to an odd one, or counts for years.
void Count(uint64_t modulus) {
  for (uint64_t number = Opaque(0U); number != 3; number = Opaque((number + 2) % modulus)) continue;
}

}  // namespace

QQC_TARGET(holds_some, Counter<HoldSome>, qqc::Counter);
QQC_TARGET(holds_one_block, Counter<HoldOneBlock>, qqc::Counter);
QQC_TARGET(holds_ever_more, Counter<HoldEverMore>, qqc::Counter);
QQC_TARGET(loses_ever_more, Counter<LoseEverMore>, qqc::Counter);
QQC_TARGET(doubles_for_ever, Counter<DoubleForEver>, qqc::Counter);

QQC_TEST(sets_up_much) {
  RunThreads(1);
  Hold(200);
}
QQC_TEST(loses_alone) {
  RunThreads(1);
  LoseEverMore();
}
QQC_TEST(asks_for_a_negative_size) { delete[] Opaque(new char[Opaque(SIZE_MAX / 4)]); }

QQC_TEST(starts_some_threads) { RunThreads(127); }
QQC_TEST(starts_many_threads) { RunThreads(128); }

QQC_TEST(computes_for_long) { Count(Opaque(UINT64_MAX)); }
QQC_TEST(computes_for_ever) { Count(Opaque(10U)); }

// Neither sees anything new, and the first gives up only after more steps than it may take.
static void WaitInVain(bool counts) {
  static std::atomic<bool> never = false;
  if (counts) {
    for (int tries = 0; tries < 1 << 30 && !never; ++tries) continue;
  } else {
    for (int tries = 0; !never; ++tries) tries % 8 == 0 ? std::this_thread::yield() : void();
  }
}
QQC_TEST(waits_for_long) { WaitInVain(true); }
QQC_TEST(waits_for_ever) { WaitInVain(false); }
