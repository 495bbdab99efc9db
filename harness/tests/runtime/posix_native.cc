// Runs the correct cases of posix_cases.h on the real glibc, each in a process of its own.
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <vector>

#include "harness/tests/runtime/posix_cases.h"

namespace qqc::tests {
namespace {

struct NativeCase {
  const char* name;
  void (*body)();
};

std::vector<NativeCase>& NativeCases() {
  static std::vector<NativeCase> cases;
  return cases;
}

bool Passes(const NativeCase& native) {
  const pid_t child = fork();
  if (child == 0) {
    native.body();
    _exit(0);
  }
  int status = -1;
  waitpid(child, &status, 0);
  if (status != 0) std::fprintf(stderr, "%s fails with status %d\n", native.name, status);
  return status == 0;
}

}  // namespace

bool AddNativeCase(const char* name, void (*body)()) {
  NativeCases().push_back({name, body});
  return true;
}

}  // namespace qqc::tests

int main() {
  bool all_pass = !qqc::tests::NativeCases().empty();
  for (const auto& native : qqc::tests::NativeCases()) all_pass &= qqc::tests::Passes(native);
  return all_pass ? 0 : 1;
}
