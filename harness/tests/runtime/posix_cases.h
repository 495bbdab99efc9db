// For the cases that are built twice: as a target binary, and as an ordinary program that runs the
// correct ones on the real glibc. So what they assert is true of both. cases.h has the rules for
// summaries.
#ifndef QQC_HARNESS_TESTS_RUNTIME_POSIX_CASES_H_
#define QQC_HARNESS_TESTS_RUNTIME_POSIX_CASES_H_

#include <pthread.h>

#include <cassert>
#include <cerrno>
#include <ctime>

namespace qqc::tests {

#ifdef QQC_NATIVE
// In posix_native.cc.
bool AddNativeCase(const char* name, void (*body)());
#endif

// Keeps a case from being refused for having no step.
inline void TakeStep() {
  static int steps = 0;
  __atomic_add_fetch(&steps, 1, __ATOMIC_RELAXED);
}

// It starts `body`, which must outlive it, and joins it in the end. It is far quicker to compile
// than std::jthread.
template <class Body>
class Thread {
 public:
  explicit Thread(Body body, const pthread_attr_t* attributes = nullptr) : body_(body) {
    assert(pthread_create(&handle_, attributes, Run, this) == 0);
  }
  Thread(const Thread&) = delete;
  Thread& operator=(const Thread&) = delete;
  ~Thread() { assert(pthread_join(handle_, nullptr) == 0); }

  pthread_t handle() const { return handle_; }

 private:
  static void* Run(void* self) {
    static_cast<Thread*>(self)->body_();
    return nullptr;
  }

  Body body_;
  pthread_t handle_ = {};
};

template <class Body>
void OnOtherThread(Body body, const pthread_attr_t* attributes = nullptr) {
  const Thread thread(body, attributes);
}

inline timespec After(clockid_t clock, time_t seconds) {
  timespec time = {};
  assert(clock_gettime(clock, &time) == 0);
  time.tv_sec += seconds;
  return time;
}

inline constexpr timespec kLongAgo = {1, 0};
inline constexpr timespec kNoTime = {0, -1};

inline bool Fails(long result, int error) { return result == -1 && errno == error; }

// Keeps the optimizer from removing an object or an access.
inline void Escape(const volatile void* pointer) { asm volatile("" : : "r"(pointer) : "memory"); }

}  // namespace qqc::tests

#ifdef QQC_NATIVE
#define QQC_CORRECT_CASE(name, call) \
  [[maybe_unused]] static const bool added_##name = qqc::tests::AddNativeCase(#name, [] { call; });
#define QQC_FAULTY_CASE(name, kinds, call) \
  [[maybe_unused]] static void Unused_##name() { call; }
#else
#include <qqc/qqc.h>
#define QQC_CORRECT_CASE(name, call) \
  QQC_TEST(name) {                   \
    qqc::tests::TakeStep();          \
    call;                            \
  }
#define QQC_FAULTY_CASE(name, kinds, call) \
  QQC_TEST(name, .Summary(kinds)) {        \
    qqc::tests::TakeStep();                \
    call;                                  \
  }
#endif

#define LIKE_GLIBC(name)                \
  static void Body_##name();            \
  QQC_CORRECT_CASE(name, Body_##name()) \
  static void Body_##name()

// A correct case, and `name_faulty`, in which `faulty` is true.
#define POSIX_TWINS(name, kinds)                           \
  static void Body_##name(bool faulty);                    \
  QQC_CORRECT_CASE(name, Body_##name(false))               \
  QQC_FAULTY_CASE(name##_faulty, kinds, Body_##name(true)) \
  static void Body_##name(bool faulty)

#define REFUSED(name, words, call) QQC_FAULTY_CASE(refuses_##name, "error: " words, call)

#endif  // QQC_HARNESS_TESTS_RUNTIME_POSIX_CASES_H_
