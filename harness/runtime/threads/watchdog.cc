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
#include "harness/base/stable_hash.h"
#include "harness/runtime/core/blind_spots.h"
#include "harness/runtime/threads/cycle_finder.h"
#include "harness/runtime/threads/scheduler.h"

namespace qqc::runtime::threads {
namespace {

constexpr int kTicksPerSecond = 20;
constexpr int kTicksBeforeSampling = 2;
constexpr int kTicksOfExpectedHang = 3;
// A thread whose sampling has not ended by then is not getting to run.
constexpr int kTicksOfLongestHang = 10 * kTicksPerSecond;
constexpr double kSecondsBetweenSamples = 100e-6;
constexpr std::array kCrashSignals = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGTRAP};

std::array<struct sigaction, NSIG> earlier_handlers;
// No function can tell, as the hooks answer for the virtual thread.
constinit thread_local bool is_scheduler_thread = false;
uint64_t crashed_run = 0;
Failure crash;
CycleFinder cycle;
uint64_t sampled_heartbeat = 0;
timer_t sample_timer = nullptr;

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

timer_t MakeTimer(int signal) {
  sigevent event = {};
  event.sigev_notify = SIGEV_THREAD_ID;
  event.sigev_signo = signal;
  event._sigev_un._tid = gettid();
  timer_t timer = nullptr;
  if (timer_create(CLOCK_MONOTONIC, &event, &timer) != 0)
    throw UnusableError(std::string("cannot make a timer: ") + std::strerror(errno));
  return timer;
}

void SetTimer(timer_t timer, double first_seconds, double period_seconds = 0) {
  const auto to_timespec = [](double seconds) {
    return timespec{static_cast<time_t>(seconds), static_cast<long>(std::fmod(seconds, 1) * 1e9)};
  };
  const itimerspec times = {to_timespec(period_seconds), to_timespec(first_seconds)};
  const HarnessScope scope;
  timer_settime(timer, 0, &times, nullptr);
}

// Recording in detail is slow, and must not make a hang of what was none without it.
uint64_t Heartbeat() {
  return scheduler.heartbeat() +
         (scheduler.running() != nullptr ? scheduler.execution().details.size() : 0);
}

// All that the thread's future depends on, if it is in code whose accesses we would see.
std::optional<uint64_t> HashState(const VirtualThread& thread, const mcontext_t& machine) {
  constexpr size_t kRedZone = 128;
  constexpr size_t kLargestStack = 1 << 20;
  const Address bottom = static_cast<Address>(machine.gregs[REG_RSP]) - kRedZone;
  if (thread_under_test == nullptr || machine.fpregs == nullptr ||
      !loaded_code.instrumented.Has(static_cast<Address>(machine.gregs[REG_RIP])) ||
      thread.stack.end() - bottom > kLargestStack) {
    return std::nullopt;
  }
  uint64_t hash = thread.plain_accesses;
  const auto add = [&hash](const void* bytes, size_t size) {
    hash = base::HashStep(hash, base::ContentHash({static_cast<const char*>(bytes), size}));
  };
  add(machine.gregs, (REG_EFL + 1) * sizeof(greg_t));
  add(machine.fpregs->_st, sizeof machine.fpregs->_st);
  add(machine.fpregs->_xmm, sizeof machine.fpregs->_xmm);
  add(PointerTo(bottom), thread.stack.end() - bottom);
  return hash;
}

void OnSample(int /*signal*/, siginfo_t* /*info*/, void* context) {
  const VirtualThread* const thread = scheduler.running();
  if (thread == nullptr || Heartbeat() != sampled_heartbeat) return;
  const mcontext_t& machine = static_cast<const ucontext_t*>(context)->uc_mcontext;
  // Otherwise it has interrupted another handler.
  const bool is_in_thread = thread->stack.Has(static_cast<Address>(machine.gregs[REG_RSP]));
  if (is_in_thread) cycle.Add(HashState(*thread, machine));
  if (is_in_thread && cycle.is_endless()) scheduler.Fail({FailureKind::kHang});
  if (!cycle.is_done()) SetTimer(sample_timer, kSecondsBetweenSamples);
}

[[noreturn]] void AbandonAsOverdue() {
  HarnessScope::Set(nullptr);
  NoteBlindSpot(0, "the end of an execution that was still running when the time was up", true);
  scheduler.End(Ending::kAbandoned);
}

// Counts ticks and not seconds, so that a process that is stopped or starved has no false hang.
void OnTick(int /*signal*/, siginfo_t* /*info*/, void* context) {
  static uint64_t last_heartbeat = 0;
  static uint64_t run_at_stop = 0;
  static int still_ticks = 0;
  static int overtime_ticks = 0;
  const uint64_t heartbeat = Heartbeat();
  still_ticks = heartbeat == last_heartbeat && scheduler.running() != nullptr ? still_ticks + 1 : 0;
  last_heartbeat = heartbeat;
  overtime_ticks =
      stop_requested != 0 && run_at_stop == scheduler.run_number() ? overtime_ticks + 1 : 0;
  run_at_stop = scheduler.run_number();
  const bool overdue = overtime_ticks > kHangSeconds * kTicksPerSecond;
  if (still_ticks == kTicksBeforeSampling) {
    cycle.Reset();
    sampled_heartbeat = heartbeat;
    SetTimer(sample_timer, kSecondsBetweenSamples);
  }
  if (scheduler.running() == nullptr) return;
  // Leaving the harness's own code at any point could damage its state.
  const bool may_end = thread_under_test != nullptr && (still_ticks == 0 || cycle.is_done());
  if (!may_end && still_ticks < kTicksOfLongestHang) return;
  if (still_ticks >=
      (scheduler.context().expects_hangs ? kTicksOfExpectedHang : kHangSeconds * kTicksPerSecond)) {
    still_ticks = 0;
    if (WasInSystemCall(context))
      scheduler.Refuse("it waits in a system call, during which no other thread can run");
    scheduler.Fail({.kind = FailureKind::kHang, .at_limit = true});
  }
  if (overdue && still_ticks == 0) AbandonAsOverdue();
}

void OnStop(int /*signal*/, siginfo_t* /*info*/, void* /*context*/) { stop_requested = 1; }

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
    Handle(SIGRTMIN + 1, OnSample, nullptr);
    sample_timer = MakeTimer(SIGRTMIN + 1);
    SetTimer(MakeTimer(SIGRTMIN), 1.0 / kTicksPerSecond, 1.0 / kTicksPerSecond);
  }
  if (seconds <= 0) return;
  // A debugger passes this signal on without stopping.
  Handle(SIGVTALRM, OnStop, nullptr);
  SetTimer(MakeTimer(SIGVTALRM), std::max(seconds, 1e-6));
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
