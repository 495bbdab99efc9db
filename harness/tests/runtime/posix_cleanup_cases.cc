// Built without exceptions, so that pthread_cleanup_push works as in C. See posix_cases.h.
#include "harness/tests/runtime/posix_cases.h"

namespace qqc::tests {
namespace {

int trail = 0;

template <int kDigit>
void Append(void* /*unused*/) {
  trail = 10 * trail + kDigit;
}

[[gnu::noinline]] void ExitWithinHandler() {
  pthread_cleanup_push(Append<1>, nullptr);
  TakeStep();
  pthread_exit(nullptr);
  pthread_cleanup_pop(0);
}

LIKE_GLIBC(cleanup_handlers) {
  const Thread bystander([] {
    pthread_cleanup_push(Append<9>, nullptr);
    TakeStep();
    pthread_cleanup_pop(0);
  });
  OnOtherThread([] {
    pthread_cleanup_push(Append<3>, nullptr);
    pthread_cleanup_push_defer_np(Append<2>, nullptr);
    ExitWithinHandler();
    pthread_cleanup_pop_restore_np(0);
    pthread_cleanup_pop(0);
  });
  assert(trail == 123);
}

}  // namespace
}  // namespace qqc::tests
