// For tests of what several processes do.
#ifndef QQC_HARNESS_BASE_TESTING_PROCESSES_H_
#define QQC_HARNESS_BASE_TESTING_PROCESSES_H_

#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <functional>

#include "harness/base/stopwatch.h"

namespace qqc::base {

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

// Gives up after half a minute.
inline bool Eventually(const std::function<bool()>& holds) {
  const Stopwatch clock;
  while (!holds()) {
    if (clock.Seconds() > 30) return false;
    usleep(2000);
  }
  return true;
}

}  // namespace qqc::base

#endif  // QQC_HARNESS_BASE_TESTING_PROCESSES_H_
