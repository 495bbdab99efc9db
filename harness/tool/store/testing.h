// What the tests of the corpus and of campaigns share.
#ifndef QQC_HARNESS_TOOL_STORE_TESTING_H_
#define QQC_HARNESS_TOOL_STORE_TESTING_H_

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <functional>
#include <string>

#include "harness/protocol/counterexample.h"

namespace qqc::internal {

// Its name has a space and a quote, as users' folders may.
class TestFolder {
 public:
  TestFolder() {
    std::string name = std::filesystem::temp_directory_path() / "qqc's test-XXXXXX";
    if (mkdtemp(name.data()) == nullptr) std::abort();
    path_ = name;
  }
  TestFolder(const TestFolder&) = delete;
  TestFolder& operator=(const TestFolder&) = delete;
  ~TestFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
};

// One thread increments a counter `operations` times.
inline protocol::Counterexample SampleCounterexample(const std::string& target,
                                                     const std::string& kind, uint32_t operations) {
  protocol::Counterexample sample;
  sample.target = target;
  sample.kind = sample.cause = kind;
  sample.reason = "it went wrong";
  sample.scenario.threads = {std::vector<protocol::NamedCall>(operations, {"inc", {}})};
  sample.schedule.slices = {{1, operations}};
  sample.size = {operations, 1, 0, operations};
  return sample;
}

// Runs `body` in a new process, which exits with what it returns.
inline pid_t InChild(const std::function<int()>& body) {
  const pid_t child = fork();
  if (child < 0) std::abort();
  if (child == 0) _exit(body());
  return child;
}

// The exit status, or minus the signal.
inline int AwaitChild(pid_t child) {
  int status = 0;
  waitpid(child, &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : -WTERMSIG(status);
}

// From now on, this process meets a full disk at that size of a file.
inline void LimitFileSize(rlim_t bytes) {
  std::signal(SIGXFSZ, SIG_IGN);
  const rlimit limit{bytes, bytes};
  setrlimit(RLIMIT_FSIZE, &limit);
}

}  // namespace qqc::internal

#endif  // QQC_HARNESS_TOOL_STORE_TESTING_H_
