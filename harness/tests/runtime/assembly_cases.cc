// Programs that synchronize in inline assembly, or read the processor's counter and random bits.
// instruction_cases.cc checks what each instruction computes; these check how it is scheduled.
#include <cpuid.h>
#include <poll.h>

#include <chrono>
#include <cstdint>

#include "harness/tests/runtime/cases.h"

namespace {

int Load(const int& word) {
  int value;
  asm volatile("movl %1, %0" : "=r"(value) : "m"(word) : "memory");
  return value;
}

void Store(int& word, int value) {
  asm volatile("movl %1, %0" : "=m"(word) : "ir"(value) : "memory");
}

// Two threads count under a lock.
void CountUnder(void (*lock)(int&, bool), void (*unlock)(int&), int unlocked, bool faulty) {
  int word = unlocked;
  int count = 0;
  Twice([&] {
    lock(word, faulty);
    ++count;
    unlock(word);
  });
}

// Runs an instruction with a lock, or else without.
#define LOCKED_UNLESS(faulty, ...)       \
  if (faulty) asm volatile(__VA_ARGS__); \
  if (!(faulty)) asm volatile("lock; " __VA_ARGS__)

uint64_t ReadCounter() {
  uint64_t low;
  asm volatile("lfence; rdtsc; shlq $32, %%rdx; orq %%rdx, %0" : "=a"(low) : : "rdx");
  return low;
}

const uint64_t kCounterAtStartUp = ReadCounter();

}  // namespace

TWINS(moves_publish, "race") {
  int data = 0;
  int ready = 0;
  Together({[&] {
              if (faulty) Store(ready, 1);
              data = 1;  // <moves_publish_faulty>
              Store(ready, 1);
            },
            [&] {
              while (Load(ready) == 0) asm volatile("rep; nop");
              Opaque(data);
            }});
}

// Two threads update a word that starts at 4, one with 1 in a register and the other with 2.
#define UPDATE_TWINS(name, instruction, result)                       \
  TWINS(name##_needs_a_lock, "assertion") {                           \
    int word = 4;                                                     \
    const auto update = [&](int operand) {                            \
      LOCKED_UNLESS(faulty, instruction : "+m"(word), "+r"(operand)); \
    };                                                                \
    Together({[&] { update(1); }, [&] { update(2); }});               \
    assert(word == (result));                                         \
  }

UPDATE_TWINS(add, "addl %1, %0", 7)
UPDATE_TWINS(xadd, "xadd %1, %0", 7)
UPDATE_TWINS(or, "orl %1, %0", 7)
UPDATE_TWINS(dec, "decl %0", 2)
UPDATE_TWINS(neg, "negl %0", 4)
UPDATE_TWINS(btc, "btcl %1, %0", 2)

TWINS(exchange_lock, "among others: race") {
  const auto lock = [](int& word, bool tests_apart) {
    for (int old = 1; old != 0; __builtin_ia32_pause()) {
      if (tests_apart) {
        asm volatile("movl %1, %0; movl $1, %1" : "=&r"(old), "+m"(word) : : "memory");
      } else {
        asm volatile("xchg %0, %1" : "+r"(old), "+m"(word) : : "memory");
      }
    }
  };
  CountUnder(lock, [](int& word) { Store(word, 0); }, 0, faulty);
}

// All of its waiting is inside one statement, and in another section.
TWINS(decrement_lock, "among others: race") {
  const auto lock = [](int& word, bool unlocked) {
    LOCKED_UNLESS(unlocked,
                  "decl %0; js 2f; 1:\n"
                  ".subsection 1\n"
                  "2: pause; cmpl $0, %0; jle 2b; lock; decl %0; js 2b; jmp 1b\n"
                  ".previous" : "+m"(word) : : "memory");
  };
  CountUnder(lock, [](int& word) { Store(word, 1); }, 1, faulty);
}

TWINS(wait_in_one_statement, "livelock") {
  int ready = 0;
  Together({[&] { Store(ready, faulty ? 0 : 1); },
            [&] {
              asm volatile("1: pause; cmpl $0, %0; je 1b" : : "m"(ready) : "memory");
            }});
}

// The way liburcu waits.
TWINS(slow_wait_with_pause_and_poll, "livelock") {
  int ready = 0;
  Together({[&] { Store(ready, faulty ? 0 : 1); },
            [&] {
              for (int attempt = 1; Load(ready) == 0; ++attempt) {
                asm volatile("rep; nop");
                if (attempt % 10 == 0) poll(nullptr, 0, 10);
              }
            }});
}

TWINS(compare_exchange_retries, "assertion") {
  int count = 0;
  Twice([&] {
    int seen = Load(count);
    for (bool done = false; !done; done |= faulty)
      asm volatile("lock cmpxchg %3, %1" : "=@ccz"(done), "+m"(count), "+a"(seen) : "r"(seen + 1));
  });
  assert(count == 2);
}

TWINS(pair_is_read_at_once, "assertion") {
  alignas(16) uint64_t pair[2] = {};
  Together(
      {[&] {
         uint64_t low = 0;
         uint64_t high = 0;
         asm volatile("lock cmpxchg16b %0" : "+m"(pair), "+a"(low), "+d"(high) : "b"(1L), "c"(1L));
       },
       [&] {
         uint64_t low;
         uint64_t high;
         if (faulty) {
           asm volatile("movq (%2), %0; movq 8(%2), %1"
                        : "=&r"(low), "=r"(high)
                        : "r"(pair)
                        : "memory");
         } else {
           asm volatile("movq %%rbx, %0; movq %%rcx, %1; lock cmpxchg16b %2"
                        : "=&a"(low), "=&d"(high), "+m"(pair));
         }
         assert(low == high);
       }});
}

// Only the fences order the data. Each faulty twin has a fence of the wrong kind, or none.
static void PublishThrough(void (*before_store)(), void (*after_load)()) {
  int data = 0;
  std::atomic<bool> ready = false;
  Together({[&] {
              data = 1;
              before_store();
              ready.store(true, kRelaxed);
            },
            [&] {
              if (!ready.load(kRelaxed)) return;
              after_load();
              Opaque(data);
            }});
}

TWINS(one_way_fences, "race") {
  const auto store_fence = +[] { asm volatile("sfence" ::: "memory"); };
  const auto load_fence = +[] { asm volatile("lfence" ::: "memory"); };
  PublishThrough(faulty ? load_fence : store_fence, load_fence);
  PublishThrough([] { __builtin_ia32_sfence(); }, [] { __builtin_ia32_lfence(); });
}

TWINS(full_fences, "race") {
  static int elsewhere;
  constexpr void (*kFences[])() = {[] {
                                     asm volatile("mfence" ::: "memory");
                                   },
                                   [] { __builtin_ia32_mfence(); },
                                   [] {
                                     asm volatile("lock; addl $0, -4(%%rsp)" ::: "memory", "cc");
                                   },
                                   [] {
                                     char dummy = 0;
                                     asm volatile("lock; notb %0" : "+m"(dummy) : : "memory");
                                   },
                                   [] {
                                     asm volatile("lock; incl %0" : "+m"(elsewhere) : : "memory");
                                   }};
  const auto barrier = +[] { asm volatile("" ::: "memory"); };
  // Not the same one twice, or the update itself could be what synchronizes.
  const int which = qqc::Choose(5);
  PublishThrough(kFences[which], faulty ? barrier : kFences[(which + 1) % 5]);
}

TWINS(access_after_free, "use-after-free") {
  int* const word = Opaque(new int());
  if (faulty) delete word;
  asm volatile("lock; incl (%0)" : : "r"(word) : "memory");  // <access_after_free_faulty>
  if (!faulty) delete word;
}

QQC_TEST(counter_follows_virtual_time) {
  unsigned processor = 0;
  const uint64_t readings[] = {kCounterAtStartUp, ReadCounter(), __builtin_ia32_rdtsc(),
                               __builtin_readcyclecounter(), __builtin_ia32_rdtscp(&processor)};
  for (size_t i = 1; i < std::size(readings); ++i) assert(readings[i - 1] < readings[i]);
  assert(processor < std::thread::hardware_concurrency());
  std::this_thread::sleep_for(std::chrono::hours(1));
  uint32_t low;
  uint32_t high;
  asm volatile("rdtscp" : "=a"(low), "=d"(high), "=c"(processor));
  const uint64_t per_second = ((uint64_t{high} << 32 | low) - readings[1]) / 3600;
  assert(per_second > 2'800'000'000 && per_second < 3'000'000'000);
  assert(processor < std::thread::hardware_concurrency());
}

QQC_TEST(slow_wait_on_the_counter_ends) {
  constexpr uint64_t kMinute = 180'000'000'000;
  for (const uint64_t start = ReadCounter(); ReadCounter() - start < kMinute;)
    asm volatile("pause");
}

// The failure must also replay, which it would not if the counter were real.
TWINS(counter_picks_a_stripe, "race") {
  int stripes[2] = {};
  std::atomic<int> safe_stripes[2] = {};
  Twice([&] {
    for (int i = 0; i < 2; ++i) {
      const uint64_t stripe = ReadCounter() % 2;
      faulty ? ++stripes[stripe] : ++safe_stripes[stripe];
    }
  });
}

[[gnu::target("rdrnd,rdseed")]] static uint64_t DrawRandom(int how) {
  unsigned short narrow = 0;
  unsigned word = 0;
  unsigned long long wide = 0;
  bool drawn = false;
  if (how == 0) drawn = __builtin_ia32_rdrand16_step(&narrow) != 0;
  if (how == 1) drawn = __builtin_ia32_rdseed32_step(&word) != 0;
  if (how == 2) drawn = __builtin_ia32_rdrand64_step(&wide) != 0;
  if (how == 3) asm volatile("rdseed %0; setc %1" : "=r"(narrow), "=qm"(drawn));
  if (how == 4) asm volatile(".byte 0x0f, 0xc7, 0xf0" : "=a"(word), "=@ccc"(drawn));
  if (how == 5) asm volatile("1: rdrand %0; jnc 1b" : "=r"(wide), "=@ccc"(drawn));
  assert(drawn);
  return narrow | word | wide;
}

// The faulty twin fails if all six numbers are even, which must happen again in the replay.
TWINS(random_bits_are_seeded, "assertion") {
  std::atomic<uint64_t> any_bits = 0;
  for (int how = 0; how < 6; ++how) any_bits |= DrawRandom(how);
  assert(faulty ? any_bits % 2 != 0 : any_bits >> 32 != 0);
}

// assembly_test.cc checks what is said of the rest.

QQC_TEST(computes_in_registers) {
  std::atomic<uint32_t> word = 0x100;
  uint32_t value = word;
  unsigned short control;
  asm("bswap %0; bsf %0, %0" : "+r"(value));
  asm volatile("prefetcht0 %1; nop; fnstcw %0" : "=m"(control) : "m"(word));
  assert(value == 16 && __get_cpuid_max(0, nullptr) > 0);
}

QQC_TEST(unseen_string_instruction) {
  static std::atomic<size_t> size;
  char bytes[4] = {};
  char* to = bytes;
  size_t left = size += 4;
  asm volatile("rep stosb" : "+D"(to), "+c"(left) : "a"(7) : "memory");
  assert(bytes[3] == 7);
}

// Each would be translated, but for a register or a flag that it has no right to know.
QQC_TEST(unseen_state_of_the_caller) {
  static std::atomic<void*> frame;
  asm volatile("movq %%rbp, %0" : "=m"(frame));
  assert(frame == __builtin_frame_address(0));
  asm volatile("setc %0" : "=m"(frame));
  asm volatile("xchgq %%r12, %0; xchgq %%r12, %0" : "+m"(frame));
}

QQC_TEST(unseen_value_that_varies) {
  std::atomic<int> steps = 0;
  ++steps;
  uint32_t limit = 0;
  asm volatile("lsl %1, %0" : "+r"(limit) : "r"(0));
}
