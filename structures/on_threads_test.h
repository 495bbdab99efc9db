// Runs a structure's operations on real threads, for the tests.
#ifndef QQC_STRUCTURES_ON_THREADS_TEST_H_
#define QQC_STRUCTURES_ON_THREADS_TEST_H_

#include <algorithm>
#include <cstddef>
#include <functional>
#include <latch>
#include <numeric>
#include <thread>
#include <vector>

namespace qqc {

inline constexpr int kTestThreads = 4;
inline constexpr int kCallsPerThread = 2000;

// 0, 1, 2, ... for all threads' calls.
inline std::vector<int> EveryCallNumber() {
  std::vector<int> numbers(size_t{kTestThreads} * kCallsPerThread);
  std::iota(numbers.begin(), numbers.end(), 0);
  return numbers;
}

// Runs `call` once on each call number. A thread has a run of consecutive numbers.
inline std::vector<int> SortedResultsOnThreads(const std::function<int(int)>& call) {
  std::vector<int> results = EveryCallNumber();
  std::latch start(kTestThreads);
  std::vector<std::thread> threads;
  threads.reserve(kTestThreads);
  for (size_t t = 0; t < kTestThreads; ++t) {
    threads.emplace_back([&, t] {
      start.arrive_and_wait();
      for (size_t i = t * kCallsPerThread; i < (t + 1) * kCallsPerThread; ++i) {
        results[i] = call(results[i]);
      }
    });
  }
  for (std::thread& thread : threads) thread.join();
  std::sort(results.begin(), results.end());
  return results;
}

}  // namespace qqc

#endif  // QQC_STRUCTURES_ON_THREADS_TEST_H_
