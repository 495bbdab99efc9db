// The thread_locals of prebuilt_library.cc. See posix_cases.h.
#include <cctype>
#include <cstdio>

#include "harness/tests/runtime/posix_cases.h"

namespace qqc::tests {

int* StaticSlot();
int* SharedSlot();

namespace {

void UseOwnSlot(bool faulty, int* (*slot)()) {
  int* const of_main = slot();
  const auto count = [&] {
    int& own = faulty ? *of_main : *slot();
    errno = ++own;
    TakeStep();
    assert(faulty || (own == 6 && errno == 6));
  };
  const Thread first(count);
  const Thread second(count);
  count();
}

POSIX_TWINS(static_library, "race") { UseOwnSlot(faulty, StaticSlot); }
POSIX_TWINS(shared_library, "race") { UseOwnSlot(faulty, SharedSlot); }

POSIX_TWINS(slot_of_an_ended_thread, "use-after-free") {
  const int* slot = SharedSlot();
  OnOtherThread([&] {
    if (faulty) slot = SharedSlot();
  });
  assert(*slot == 5);
}

LIKE_GLIBC(the_c_libraries_work_on_any_thread) {
  const auto use = [] {
    char text[8];
    assert(std::snprintf(text, sizeof text, "%.1f", 1.5) == 3 && std::isdigit(text[0]));
    try {
      throw 1;
    } catch (int) {
      TakeStep();
    }
  };
  const Thread other(use);
  use();
}

}  // namespace
}  // namespace qqc::tests
