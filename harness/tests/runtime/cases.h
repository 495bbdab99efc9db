// For the targets that cases_test.cc fuzzes.
//
// A target's summary is what fuzzing it must give: the kinds of its findings in alphabetical order,
// nothing if it is correct, or "error: " and a part of the message; or "among others: " and one
// kind, if its fault has rare further consequences. A comment that has a target's name in angle
// brackets marks a line that one of its findings must name. A target whose name begins with slow_
// is run only twice, and one whose name begins with long_ is run far more often, until it fails.
#ifndef QQC_HARNESS_TESTS_RUNTIME_CASES_H_
#define QQC_HARNESS_TESTS_RUNTIME_CASES_H_

#include <qqc/qqc.h>

#include <atomic>
#include <functional>
#include <initializer_list>
#include <thread>
#include <vector>

// One body as two tests: `name`, which is correct, and `name_faulty`, in which `faulty` is true.
#define TWINS(name, kinds)                                        \
  static void Body_##name(bool faulty);                           \
  QQC_TEST(name) { Body_##name(false); }                          \
  QQC_TEST(name##_faulty, .Summary(kinds)) { Body_##name(true); } \
  static void Body_##name(bool faulty)

inline constexpr auto kRelaxed = std::memory_order_relaxed;
inline constexpr auto kAcquire = std::memory_order_acquire;
inline constexpr auto kRelease = std::memory_order_release;

// Runs each body on a thread of its own, and joins them.
inline void Together(std::initializer_list<std::function<void()>> bodies) {
  std::vector<std::thread> threads;
  for (const auto& body : bodies) threads.emplace_back(std::cref(body));
  for (std::thread& thread : threads) thread.join();
}

inline void Twice(const std::function<void()>& body) { Together({body, body}); }

// Keeps the optimizer from removing an access or an allocation.
template <class T>
[[gnu::noinline]] T Opaque(T value) {
  volatile T copy = value;
  return copy;
}

#endif  // QQC_HARNESS_TESTS_RUNTIME_CASES_H_
