// What the benchmarks of the harness share.
#ifndef QQC_HARNESS_BENCH_MEASURING_H_
#define QQC_HARNESS_BENCH_MEASURING_H_

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_format.h"
#include "harness/tool/launch/worker.h"

namespace qqc::bench {

inline std::filesystem::path BuildPath(const std::string& relative) {
  return std::filesystem::path(QQC_BINARY_DIR) / relative;
}

[[noreturn]] inline void GiveUpMeasuring(const std::string& message) {
  absl::FPrintF(stderr, "%s\n", message);
  std::exit(1);
}

// The result has a Progress.
inline tool::launch::RequestResult RunOrGiveUp(const std::filesystem::path& binary,
                                               const protocol::Request& request) {
  absl::StatusOr<tool::launch::RequestResult> result = tool::launch::RunRequest(binary, request);
  if (!result.ok()) {
    GiveUpMeasuring(binary.string() + ": " + std::string(result.status().message()));
  }
  if (result->Last<protocol::Progress>() == nullptr) {
    GiveUpMeasuring(binary.string() + " " + result->DescribeEnd());
  }
  return *std::move(result);
}

inline double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

// Calls `run` with each seed from 1 to `seeds`, on every core, and returns what it returns.
template <class Run>
auto ForEachSeed(int seeds, Run run) {
  std::vector<decltype(run(1))> results(static_cast<size_t>(seeds));
  std::atomic<size_t> next = 0;
  std::vector<std::jthread> threads;
  while (threads.size() < std::thread::hardware_concurrency()) {
    threads.emplace_back([&] {
      for (size_t i = next++; i < results.size(); i = next++) {
        results[i] = run(static_cast<int>(i) + 1);
      }
    });
  }
  threads.clear();
  return results;
}

}  // namespace qqc::bench

#endif  // QQC_HARNESS_BENCH_MEASURING_H_
