// One of this folder's target binaries, as a test drives it.
#ifndef QQC_HARNESS_TESTS_RUNTIME_CASE_BINARY_H_
#define QQC_HARNESS_TESTS_RUNTIME_CASE_BINARY_H_

#include <string>
#include <utility>
#include <vector>

#include "harness/tool/launch/testing/workspace.h"
#include "harness/tool/launch/worker.h"

namespace qqc::internal {

class CaseBinary {
 public:
  explicit CaseBinary(std::string name) : name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  std::string path() const { return QQC_BINARY_DIR "/harness/tests/runtime/" + name_; }

  // Each request has a process of its own.
  absl::StatusOr<RequestResult> Run(const Request& request) const {
    return RunRequest(path(), request);
  }

  Replayed Replay(const Counterexample& counterexample, bool verify, double seconds = 300) const {
    const Workspace workspace;
    Request request;
    request.job = Job::kReplay;
    request.file = workspace.Write("found.json", EncodeCounterexample(counterexample));
    request.verify = verify;
    request.seconds = seconds;
    const absl::StatusOr<RequestResult> result = Run(request);
    REQUIRE_THAT(MessageOf(result.status()), Catch::Equals(""));
    REQUIRE(result->Last<Replayed>() != nullptr);
    return *result->Last<Replayed>();
  }

 private:
  std::string name_;
};

inline Request FuzzRequest(const std::string& target, uint64_t runs, uint64_t seed = 1) {
  Request request;
  request.job = Job::kFuzz;
  request.target = target;
  request.runs = runs;
  request.seed = seed;
  return request;
}

inline std::vector<Trace> FindingsOf(const RequestResult& result) {
  std::vector<Trace> traces;
  for (const Event& event : result.events) {
    if (const auto* finding = std::get_if<Finding>(&event)) traces.push_back(finding->trace);
  }
  return traces;
}

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TESTS_RUNTIME_CASE_BINARY_H_
