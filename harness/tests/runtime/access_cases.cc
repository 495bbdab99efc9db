// What the compiler pass must see. CMakeLists.txt builds this under several sets of flags.
#include <immintrin.h>
#include <sanitizer/tsan_interface.h>
#include <unistd.h>

#include <array>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <cwchar>
#include <list>
#include <map>
#include <memory>
#include <memory_resource>
#include <mutex>

#include "harness/tests/runtime/cases.h"

extern "C" {
void AnnotateHappensBefore(const char* file, int line, const void* address);
void AnnotateHappensAfter(const char* file, int line, const void* address);
void AnnotateIgnoreWritesBegin(const char* file, int line);
void AnnotateIgnoreWritesEnd(const char* file, int line);
void AnnotateBenignRaceSized(const char* file, int line, const void* address, size_t size,
                             const char* description);
}

namespace {

// One thread runs `access` on a text of 7 characters in a buffer of 96 bytes. Another stores the
// value that is there already: to the last byte that it should touch, or else to the next.
void Beside(bool faulty, size_t length, const std::function<void(char*)>& access) {
  alignas(32) std::array<char, 96> buffer = {"1234567"};
  const size_t index = faulty ? length - 1 : length;
  const char same = buffer[index];
  Together({[&] { access(buffer.data()); }, [&] { buffer[index] = same; }});
}

struct Message {
  long a, b, c;
};

[[gnu::noinline]] long Sum(Message message) { return message.a + message.b + message.c; }

__attribute__((target("avx"))) void LoadThreeLanes(char* text) {
  const __m256i mask = Opaque(true) ? _mm256_set_epi32(0, 0, 0, 0, 0, -1, -1, -1) : __m256i{};
  Opaque(_mm256_maskload_ps(reinterpret_cast<float*>(text), mask)[0]);
}

}  // namespace

// `length` is how many bytes from `text` on the expression touches.
#define TOUCHES(name, length, ...)                           \
  TWINS(name, "race") {                                      \
    Beside(faulty, length, [](char* text) { __VA_ARGS__; }); \
  }

using Wide = int __attribute__((vector_size(32)));

TOUCHES(odd_size, 3, std::memcpy(Opaque(std::array<char, 3>().data()), text, 3))
TOUCHES(long_double, 10, Opaque(*reinterpret_cast<long double*>(text)))
TOUCHES(wide_vector, 32, *reinterpret_cast<Wide*>(text) += 0 * Opaque(1) + Wide{})
TOUCHES(by_value, 24, Opaque(Sum(*reinterpret_cast<Message*>(text))))
TOUCHES(masked_load, 12,
        __builtin_cpu_supports("avx") ? LoadThreeLanes(text) : void(Opaque(text[11])))
TOUCHES(copy_from, 20, char to[64]; std::memcpy(to, text, Opaque(20U)); Opaque(to[0]))
TOUCHES(copy_by_pointer, 20, char to[64]; Opaque(&std::memmove)(to, text, 20))
TOUCHES(fill, 20, std::memset(text, 0, Opaque(20U)))
TOUCHES(compare_bytes, 5, Opaque(std::memcmp(text, "12345", Opaque(5U))))
TOUCHES(find_byte, 3, Opaque(std::memchr(text, '3', Opaque(50U))))
TOUCHES(text_length, 8, Opaque(std::strlen(text)))
TOUCHES(compare_text, 3, Opaque(std::strcmp(text, Opaque("12x"))))
TOUCHES(copy_text, 4, std::strcpy(text, Opaque("123")))
TOUCHES(copy_bounded_text, 20, std::strncpy(text, Opaque("123"), 20))
TOUCHES(append_text, 10, std::strcat(text, Opaque("ab")))
TOUCHES(print_text, 3, std::snprintf(text, 50, "%d", Opaque(12)))
TOUCHES(span, 3, Opaque(std::strspn(text, Opaque("21"))))
TOUCHES(span_to, 4, Opaque(std::strpbrk(text, Opaque("54"))))
TOUCHES(find_text, 4, Opaque(std::strstr(text, Opaque("34"))))
TOUCHES(token, 4, char* rest = text; strtok_r(nullptr, "14", &rest))
TOUCHES(field, 3, strsep(&text, "3"))
TOUCHES(read_clock, 16, clock_gettime(CLOCK_REALTIME, reinterpret_cast<timespec*>(text)))
TOUCHES(parse_number, 8, Opaque(std::strtol(text, nullptr, 10)))
TOUCHES(wide_text, 12, Opaque(std::wcslen(reinterpret_cast<wchar_t*>(text))))

TWINS(shipped_branch, "race") {
#if __has_feature(thread_sanitizer) || defined(__SANITIZE_THREAD__)
  faulty = false;
#endif
  int data = 0;
  std::atomic<bool> ready = false;
  Together({[&] { data = 1, ready.store(true, kRelease); },
            [&] { Opaque(ready.load(faulty ? kRelaxed : kAcquire) && data == 1); }});
}

__attribute__((no_sanitize("thread"))) static void AddUnsanitized(int& count) { ++count; }
[[clang::disable_sanitizer_instrumentation]] static void AddHidden(int& count) { ++count; }

TWINS(only_one_attribute_hides, "race") {
  int count = 0;
  Twice([&] { faulty ? AddUnsanitized(count) : AddHidden(count); });
}

[[gnu::pure, gnu::noinline]] static int ReadPurely(const int& value) { return value; }

TWINS(pure_function, "race") {
  std::array<int, 2> values{};
  Together({[&] { values[0] = 1; }, [&] { Opaque(ReadPurely(values[faulty ? 0 : 1])); }});
}

TWINS(annotations_order_nothing, "race") {
  std::mutex mutex;
  int count = 0;
  Twice([&] {
    std::unique_lock lock(mutex, std::defer_lock);
    if (!faulty) lock.lock();
    __tsan_mutex_pre_lock(&count, 0);
    __tsan_mutex_post_lock(&count, 0, 0);
    __tsan_acquire(&count);
    AnnotateHappensAfter("", 0, &count);
    AnnotateIgnoreWritesBegin("", 0);
    ++count;
    AnnotateIgnoreWritesEnd("", 0);
    AnnotateHappensBefore("", 0, &count);
    __tsan_release(&count);
    __tsan_mutex_pre_unlock(&count, 0);
    __tsan_mutex_post_unlock(&count, 0);
  });
}

// One thread changes it under a lock, and the other looks.
template <class Container>
static void ChangeAndLook(bool forgets_lock, Container container, void (*change)(Container&),
                          bool (*look)(Container&)) {
  std::mutex mutex;
  Together({[&] {
              const std::lock_guard lock(mutex);
              change(container);
            },
            [&] {
              std::unique_lock lock(mutex, std::defer_lock);
              if (!forgets_lock) lock.lock();
              Opaque(look(container));
            }});
}

TWINS(links_of_a_tree, "race") {
  using Map = std::map<int, int>;
  ChangeAndLook<Map>(
      faulty, {}, [](Map& map) { map[1]; }, [](Map& map) { return map.begin() == map.end(); });
}

TWINS(links_of_a_list, "race") {
  using List = std::list<int>;
  ChangeAndLook<List>(
      faulty, {}, [](List& list) { list.push_back(1); }, [](List& list) { return list.empty(); });
}

// Each has a pthread key, and a process has only so many.
QQC_TEST(pool_on_the_stack) {
  const std::pmr::synchronized_pool_resource pool;
  Twice([] {});
}

TWINS(fresh_bool_is_true, "assertion") {
  const std::unique_ptr<bool> stop(faulty ? new bool : new bool());
  Twice([&] { assert(!*stop); });
}

TWINS(lock_is_published, "race") {
  std::atomic<std::mutex*> shared = nullptr;
  Together({[&] { shared.store(new std::mutex, faulty ? kRelaxed : kRelease); },
            [&] {
              if (std::mutex* const mutex = shared.load(kAcquire))
                const std::lock_guard lock(*mutex);
            }});
  delete shared;
}

TWINS(declared_benign, "race") {
  std::array<int, 2> counts{};
  AnnotateBenignRaceSized("", 0, counts.data(), sizeof counts[0], "a statistic");
  Twice([&] { ++counts[faulty ? 1 : 0]; });
}

TWINS(every_update, "race") {
  int data = 0;
  int ticket = 0;
  double sum = 0;
  Together({[&] {
              __atomic_fetch_add(&sum, 1.5, __ATOMIC_RELAXED);
              data = 1;
              __atomic_fetch_max(&ticket, 7, faulty ? __ATOMIC_RELAXED : __ATOMIC_RELEASE);
            },
            [&] {
              __atomic_fetch_sub(&sum, 0.25, __ATOMIC_RELAXED);
              if (__atomic_fetch_min(&ticket, 9, __ATOMIC_ACQUIRE) == 7) assert(data == 1);
            }});
  assert(sum == 1.25 && ticket == 7);
}

// It is unlocked by a store to the upper half of its word.
TWINS(ticket_lock_of_mixed_sizes, "race") {
  alignas(uint32_t) std::array<uint16_t, 2> halves{};
  auto* const whole = reinterpret_cast<uint32_t*>(halves.data());
  int count = 0;
  Twice([&] {
    const auto mine = static_cast<uint16_t>(__atomic_fetch_add(whole, 1, __ATOMIC_ACQUIRE));
    while (__atomic_load_n(whole, __ATOMIC_ACQUIRE) >> 16 != mine) continue;
    ++count;
    __atomic_store_n(&halves[1], static_cast<uint16_t>(mine + 1),
                     faulty ? __ATOMIC_RELAXED : __ATOMIC_RELEASE);
  });
}

TWINS(half_of_a_pair, "assertion") {
  alignas(16) std::array<long, 2> pair{};
  Together({[&] {
              __sync_bool_compare_and_swap(reinterpret_cast<__int128*>(pair.data()), 0,
                                           __int128{1} << 64);
            },
            [&] {
              const long* const half = &pair[faulty ? 1 : 0];
              assert(__atomic_load_n(half, __ATOMIC_SEQ_CST) ==
                     __atomic_load_n(half, __ATOMIC_SEQ_CST));
            }});
}

// libstdc++ reads both of its counts with one load.
QQC_TEST(last_owner) {
  auto first = std::make_shared<int>();
  auto second = first;
  Together({[&] { Opaque(*first), first.reset(); }, [&] { Opaque(*second), second.reset(); }});
}

static void PassByVolatile() {
  int data = 0;
  volatile bool ready = false;
  const std::jthread writer([&] {
    data = 1;
    ready = true;
  });
  while (!ready) continue;
  assert(data == 1);
}

QQC_TEST(volatile_is_atomic, .VolatileIsAtomic()) { PassByVolatile(); }
QQC_TEST(volatile_is_not_atomic, .Summary("race")) { PassByVolatile(); }

[[gnu::noinline]] static void WaitForHelper(std::thread& helper, bool too_short) {
  std::atomic<int> stage = 0;
  helper = std::thread([&stage] { stage = 1, stage = 2; });  // <local_used_after_return_faulty>
  while (stage < (too_short ? 1 : 2)) continue;
}

TWINS(local_used_after_return, "use-after-free") {
  std::thread helper;
  WaitForHelper(helper, faulty);
  helper.join();
}

[[gnu::noinline]] static void PointAtLocal(int*& pointer, size_t size) {
  pointer = static_cast<int*>(__builtin_alloca(size));
  *pointer = 1;
}

TWINS(own_local_used_after_return, "use-after-free") {
  int living = 0;
  int* pointer = &living;
  Twice([] {});
  if (faulty) PointAtLocal(pointer, Opaque(4000U));
  Opaque(*pointer);
}

[[gnu::noinline]] static void LeaveDeadLocals() {
  std::array<char, 8192> dead;
  Opaque(dead.data());
}

static int SumAll(int count, ...) {
  va_list numbers;
  va_start(numbers, count);
  int sum = 0;
  while (count-- > 0) sum += va_arg(numbers, int);
  va_end(numbers);
  return sum;
}

// Frames that the pass does not know lie where dead locals were.
QQC_TEST(stack_reused_by_others) {
  Twice([] {
    LeaveDeadLocals();
    assert(SumAll(9, 1, 2, 3, 4, 5, 6, 7, 8, 9) == 45);
    LeaveDeadLocals();
    std::array<std::array<long, 8>, 3> large = {{{3}, {1}, {2}}};
    std::qsort(large.data(), large.size(), sizeof large[0], [](const void* a, const void* b) {
      return static_cast<int>(*static_cast<const long*>(a) - *static_cast<const long*>(b));
    });
    assert(large[0][0] == 1);
  });
}

TWINS(fresh_memory_is_not_zero, "assertion") {
  auto* const counts = static_cast<int*>(faulty ? std::malloc(400) : std::calloc(1, 400));
  Twice([&] { assert(counts[50] == 0); });
  std::free(counts);
}

TWINS(fresh_memory_may_be_zero, "assertion") {
  const std::unique_ptr<int> count(new int);
  if (!faulty) *count = 1;
  Twice([&] { assert(*count != 0); });
}
