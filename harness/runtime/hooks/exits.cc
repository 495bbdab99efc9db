// Ways in which the code under test would end the process. All but one end only its execution.
#include <cxxabi.h>
#include <unistd.h>

#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <exception>
#include <memory>
#include <string>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

constinit std::terminate_handler earlier_terminate = nullptr;

std::string DescribeCurrentException() {
  const std::type_info* const type = abi::__cxa_current_exception_type();
  const std::unique_ptr<char, decltype(&std::free)> name(
      abi::__cxa_demangle(type->name(), nullptr, nullptr, nullptr), std::free);
  const std::string text = std::string("nothing catches its ") + (name ? name.get() : type->name());
  try {
    throw;
  } catch (const std::exception& exception) {
    return text + ": " + exception.what();
  } catch (...) {
    return text;
  }
}

void OnTerminate() {
  if (scheduler.running() == nullptr) return earlier_terminate();
  HarnessScope::Set(nullptr);
  if (abi::__cxa_current_exception_type() == nullptr) {
    scheduler.Fail({.kind = FailureKind::kCrash,
                    .message = "std::terminate is called, as when a thread is never joined"});
  }
  scheduler.Fail({.kind = FailureKind::kException, .message = DescribeCurrentException()});
}

[[noreturn]] void FailOnExit(const std::string_view function, int status) {
  HarnessScope::Set(nullptr);
  scheduler.Fail(
      {.kind = FailureKind::kCrash,
       .message = "it calls " + std::string(function) + "(" + std::to_string(status) + ")"});
}

}  // namespace

void CatchUncaughtExceptions() { earlier_terminate = std::set_terminate(OnTerminate); }

QQC_HOOK void FailAssertion(const char* expression, const char* file, unsigned line,
                            const char* function) asm("__assert_fail");

void FailAssertion(const char* expression, const char* file, unsigned line, const char* function) {
  if (scheduler.running() == nullptr) {
    return QQC_REAL_NAMED(FailAssertion, "__assert_fail")(expression, file, line, function);
  }
  HarnessScope::Set(nullptr);
  scheduler.Fail({.kind = FailureKind::kAssertion,
                  .message = std::string("assert(") + expression + ") fails"});
}

#define QQC_EXIT_HOOK(name, ...)                                 \
  QQC_HOOK void name(int status) __VA_ARGS__ {                   \
    if (thread_under_test != nullptr) FailOnExit(#name, status); \
    QQC_REAL(name)(status);                                      \
    __builtin_unreachable();                                     \
  }

QQC_EXIT_HOOK(exit, noexcept)
QQC_EXIT_HOOK(quick_exit, noexcept)
QQC_EXIT_HOOK(_Exit, noexcept)
QQC_EXIT_HOOK(_exit)

// To the tool, SIGKILL comes from outside or from the kernel's OOM killer, and is no fault of the
// code under test. So code that sends it to its own process exits instead, which is a crash.
QQC_HOOK int kill(pid_t process, int signal) noexcept {
  if (signal != SIGKILL || thread_under_test == nullptr || (process != 0 && process != getpid()))
    return QQC_REAL(kill)(process, signal);
  HarnessScope::Set(nullptr);
  dprintf(STDERR_FILENO, "The code under test sent SIGKILL to its own process.\n");
  _exit(128 + SIGKILL);
}

}  // namespace qqc::runtime::hooks
