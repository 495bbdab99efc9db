// Runs `work(0)` to `work(count - 1)`, each on a thread of its own, and waits for them.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_RUN_THREADS_H_
#define QQC_FUZZ_SUITE_STRUCTURES_RUN_THREADS_H_

#include <cstddef>
#include <thread>
#include <vector>

template <class Work>
void RunThreads(size_t count, Work work) {
  std::vector<std::thread> threads;
  for (size_t id = 0; id < count; ++id) threads.emplace_back(work, id);
  for (std::thread& thread : threads) thread.join();
}

#endif  // QQC_FUZZ_SUITE_STRUCTURES_RUN_THREADS_H_
