// What the benchmarks of the harness share.
#ifndef QQC_HARNESS_BENCH_MEASURING_H_
#define QQC_HARNESS_BENCH_MEASURING_H_

#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <string>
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

inline tool::launch::RequestResult RunOrGiveUp(const std::string& binary,
                                               const protocol::Request& request) {
  absl::StatusOr<tool::launch::RequestResult> result =
      tool::launch::RunRequest(BuildPath(binary), request);
  if (!result.ok()) GiveUpMeasuring(binary + ": " + std::string(result.status().message()));
  if (result->Last<protocol::Progress>() == nullptr)
    GiveUpMeasuring(binary + " " + result->DescribeEnd());
  return *std::move(result);
}

inline double Median(std::vector<double> values) {
  std::ranges::sort(values);
  return (values[values.size() / 2] + values[(values.size() - 1) / 2]) / 2;
}

struct RelacyRun {
  uint64_t iterations = 0;
  bool failed = false;
  double seconds = 0;
};

inline RelacyRun RunRelacy(const std::string& workload, uint64_t first, uint64_t iterations) {
  const auto start = std::chrono::steady_clock::now();
  const absl::StatusOr<tool::launch::ProgramResult> run =
      tool::launch::RunProgram({{BuildPath("suite/relacy_workloads").string(), workload,
                                 std::to_string(first), std::to_string(iterations)}});
  RelacyRun result;
  std::istringstream output(run.ok() ? run->output : "");
  if (!(output >> result.iterations >> result.failed))
    GiveUpMeasuring("Relacy did not run " + workload);
  result.seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  return result;
}

}  // namespace qqc::bench

#endif  // QQC_HARNESS_BENCH_MEASURING_H_
