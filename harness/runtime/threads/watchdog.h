// Turns signals into endings: a crash, a stack overflow or a hang ends one execution, not the
// process. That is safe because an execution's stacks, heap and globals are all thrown away.
#ifndef QQC_HARNESS_RUNTIME_THREADS_WATCHDOG_H_
#define QQC_HARNESS_RUNTIME_THREADS_WATCHDOG_H_

namespace qqc::internal {

// How long a thread may run without a step.
inline constexpr int kHangSeconds = 2;

// Signals outside an execution go to the handlers that were there before. May be called again,
// after another library has put in its own.
void CatchCrashes();
// libFuzzer puts in its own handlers only where there are none.
void StopCatchingCrashes();

// Looks for hangs, and requests a stop after `seconds` unless that is 0.
void StartWatchdog(double seconds);
// Makes SIGINT and SIGTERM request a stop.
void StopOnSignals();

// A job looks at this between executions. An execution that goes on for long is abandoned.
bool StopRequested();
// Once one hang is known, others are not worth the full wait.
void ExpectHangs(bool expect);

bool IsBeingDebugged();

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_THREADS_WATCHDOG_H_
