// One of this folder's target binaries, as a test drives it.
#ifndef QQC_HARNESS_TESTS_RUNTIME_CASE_BINARY_H_
#define QQC_HARNESS_TESTS_RUNTIME_CASE_BINARY_H_

#include <string>
#include <utility>
#include <vector>

#include "harness/tool/launch/testing/workspace.h"
#include "harness/tool/launch/worker.h"

namespace qqc::tests {

class CaseBinary {
 public:
  explicit CaseBinary(std::string name) : name_(std::move(name)) {}

  const std::string& name() const { return name_; }
  std::string path() const { return QQC_BINARY_DIR "/harness/tests/runtime/" + name_; }

  // Each request has a process of its own.
  absl::StatusOr<tool::launch::RequestResult> Run(const protocol::Request& request) const {
    return tool::launch::RunRequest(path(), request);
  }

  protocol::Replayed Replay(const protocol::Counterexample& counterexample, bool verify,
                            double seconds = 300) const {
    const tool::launch::Workspace workspace;
    protocol::Request request;
    request.job = protocol::Job::kReplay;
    request.file = workspace.Write("found.json", protocol::EncodeCounterexample(counterexample));
    request.verify = verify;
    request.seconds = seconds;
    const absl::StatusOr<tool::launch::RequestResult> result = Run(request);
    REQUIRE_THAT(tool::launch::MessageOf(result.status()), Catch::Equals(""));
    REQUIRE(result->Last<protocol::Replayed>() != nullptr);
    return *result->Last<protocol::Replayed>();
  }

 private:
  std::string name_;
};

inline protocol::Request FuzzRequest(const std::string& target, uint64_t runs, uint64_t seed = 1) {
  protocol::Request request;
  request.job = protocol::Job::kFuzz;
  request.target = target;
  request.runs = runs;
  request.seed = seed;
  return request;
}

// Its findings have only their kinds and schedules.
inline protocol::Request ExploreRequest(const std::string& target, uint64_t runs) {
  protocol::Request request = FuzzRequest(target, runs);
  request.job = protocol::Job::kExplore;
  request.minimize = false;
  request.max_ops = request.max_open = 2;
  return request;
}

inline std::vector<protocol::Trace> FindingsOf(const tool::launch::RequestResult& result) {
  std::vector<protocol::Trace> traces;
  for (const protocol::Reply& reply : result.replies) {
    if (const auto* finding = std::get_if<protocol::Finding>(&reply))
      traces.push_back(finding->trace);
  }
  return traces;
}

}  // namespace qqc::tests

#endif  // QQC_HARNESS_TESTS_RUNTIME_CASE_BINARY_H_
