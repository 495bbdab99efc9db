#include "harness/runtime/threads/watchdog.h"

#include <pthread.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstring>
#include <ctime>
#include <fstream>
#include <string>

#include "absl/strings/str_format.h"
#include "harness/runtime/threads/scheduler.h"

namespace qqc::runtime::threads {
namespace {

constexpr int kTicksPerSecond = 20;
constexpr int kTicksOfExpectedHang = 3;
constexpr std::array kCrashSignals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};

std::array<struct sigaction, NSIG> earlier_handlers;
// No function can tell, as the hooks answer for the virtual thread.
constinit thread_local bool is_scheduler_thread = false;
uint64_t crashed_run = 0;
Failure crash;

// A handler that ends an execution never returns, so it must not leave its signal blocked.
void Handle(int signal, void (*handler)(int, siginfo_t*, void*), struct sigaction* earlier) {
  struct sigaction action = {};
  action.sa_sigaction = handler;
  action.sa_flags = SA_SIGINFO | SA_ONSTACK | SA_NODEFER | SA_RESTART;
  sigaction(signal, &action, earlier);
}

void PassOn(int signal, siginfo_t* info, void* context) {
  const struct sigaction& earlier = earlier_handlers[static_cast<size_t>(signal)];
  if ((earlier.sa_flags & SA_SIGINFO) != 0) {
    earlier.sa_sigaction(signal, info, context);
  } else {
    std::signal(signal, SIG_DFL);
    std::raise(signal);
  }
}

void OnCrash(int signal, siginfo_t* info, void* context) {
  const VirtualThread* const thread = scheduler.running();
  if (thread == nullptr || !is_scheduler_thread) return PassOn(signal, info, context);
  HarnessScope::Set(nullptr);
  // Walking a broken stack may crash again, and then the first crash is reported without one.
  if (crashed_run == scheduler.run_number()) {
    crash.stack = {1};
    scheduler.Fail(crash);
  }
  crashed_run = scheduler.run_number();
  const Address address = AddressOf(info->si_addr);
  crash = {.kind = FailureKind::kCrash,
           .message = absl::StrFormat("SIG%s (%s)", sigabbrev_np(signal), sigdescr_np(signal))};
  if (signal == SIGSEGV && thread->stack.begin - address <= kStackBytes) {
    crash = StackOverflow(*thread);
  } else if (signal == SIGSEGV || signal == SIGBUS) {
    absl::StrAppendFormat(&crash.message, " at address 0x%x", address);
  }
  scheduler.Fail(crash);
}

// Whether a signal found the thread waiting in the kernel. It resumes at the instruction that took
// it there, or just after it with EINTR.
bool WasInSystemCall(const void* context) {
  const auto& registers = static_cast<const ucontext_t*>(context)->uc_mcontext.gregs;
  const Address pc =
      static_cast<Address>(registers[REG_RIP]) - (registers[REG_RAX] == -EINTR ? 2 : 0);
  return loaded_code.c_library.Has(pc) && std::memcmp(PointerTo(pc), "\x0f\x05", 2) == 0;
}

// Counts ticks and not seconds, so that a process that is stopped or starved has no false hang.
void OnTick(int /*signal*/, siginfo_t* /*info*/, void* context) {
  static uint64_t last_heartbeat = 0;
  static uint64_t run_at_stop = 0;
  static int still_ticks = 0;
  static int overtime_ticks = 0;
  // Recording in detail is slow, and must not make a hang of what was none without it.
  const uint64_t heartbeat =
      scheduler.heartbeat() +
      (scheduler.running() != nullptr ? scheduler.execution().details.size() : 0);
  still_ticks = heartbeat == last_heartbeat && scheduler.running() != nullptr ? still_ticks + 1 : 0;
  last_heartbeat = heartbeat;
  overtime_ticks =
      stop_requested != 0 && run_at_stop == scheduler.run_number() ? overtime_ticks + 1 : 0;
  run_at_stop = scheduler.run_number();
  const bool overdue = overtime_ticks > kHangSeconds * kTicksPerSecond;
  // Leaving the harness's own code at any point could damage its state.
  if (scheduler.running() == nullptr || (thread_under_test == nullptr && still_ticks < 200)) return;
  if (still_ticks >=
      (scheduler.context().expects_hangs ? kTicksOfExpectedHang : kHangSeconds * kTicksPerSecond)) {
    still_ticks = 0;
    if (WasInSystemCall(context))
      scheduler.Refuse("it waits in a system call, during which no other thread can run");
    scheduler.Fail({FailureKind::kHang});
  }
  if (overdue && still_ticks == 0) scheduler.End(Ending::kAbandoned);
}

void OnStop(int /*signal*/, siginfo_t* /*info*/, void* /*context*/) { stop_requested = 1; }

void StartTimer(int signal, double first_seconds, double period_seconds) {
  const auto to_timespec = [](double seconds) {
    return timespec{static_cast<time_t>(seconds), static_cast<long>(std::fmod(seconds, 1) * 1e9)};
  };
  sigevent event = {};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = signal;
  event._sigev_un._tid = gettid();
  timer_t timer = nullptr;
  const itimerspec times = {to_timespec(period_seconds), to_timespec(first_seconds)};
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) == 0) timer_settime(timer, 0, &times, nullptr);
}

}  // namespace

void CatchCrashes() {
  static std::array<char, 256 << 10> signal_stack;
  const stack_t stack = {
      .ss_sp = signal_stack.data(), .ss_flags = 0, .ss_size = signal_stack.size()};
  sigaltstack(&stack, nullptr);
  is_scheduler_thread = true;
  for (const int signal : kCrashSignals) {
    struct sigaction earlier = {};
    Handle(signal, OnCrash, &earlier);
    if (earlier.sa_sigaction != OnCrash) earlier_handlers[static_cast<size_t>(signal)] = earlier;
  }
}

void StopCatchingCrashes() {
  for (const int signal : kCrashSignals) std::signal(signal, SIG_DFL);
}

void StartWatchdog(double seconds) {
  // Time at a breakpoint is no hang.
  if (!IsBeingDebugged()) {
    Handle(SIGRTMIN, OnTick, nullptr);
    StartTimer(SIGRTMIN, 1.0 / kTicksPerSecond, 1.0 / kTicksPerSecond);
  }
  if (seconds <= 0) return;
  // A debugger passes this signal on without stopping.
  Handle(SIGVTALRM, OnStop, nullptr);
  StartTimer(SIGVTALRM, std::max(seconds, 1e-6), 0);
}

void StopOnSignals() {
  Handle(SIGINT, OnStop, nullptr);
  Handle(SIGTERM, OnStop, nullptr);
}

bool IsBeingDebugged() {
  std::ifstream status("/proc/self/status");
  for (std::string word; status >> word;) {
    if (word == "TracerPid:") return status >> word && word != "0";
  }
  return false;
}

}  // namespace qqc::runtime::threads
