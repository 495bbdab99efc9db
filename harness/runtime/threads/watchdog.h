// Turns signals into endings: a crash, a stack overflow or a hang ends one execution, not the
// process. That is safe because an execution's stacks, heap and globals are all thrown away.
//
// A hang is a violation only with the proof of cycle_finder.h. Without one it is undecided.
#ifndef QQC_HARNESS_RUNTIME_THREADS_WATCHDOG_H_
#define QQC_HARNESS_RUNTIME_THREADS_WATCHDOG_H_

namespace qqc::runtime::threads {

// Signals outside an execution go to the handlers that were there before. May be called again,
// after another library has put in its own.
void CatchCrashes();
// libFuzzer puts in its own handlers only where there are none.
void StopCatchingCrashes();

// Looks for hangs, and requests a stop after `seconds` unless that is 0.
void StartWatchdog(double seconds);
// Makes SIGINT and SIGTERM request a stop.
void StopOnSignals();

bool IsBeingDebugged();

}  // namespace qqc::runtime::threads

#endif  // QQC_HARNESS_RUNTIME_THREADS_WATCHDOG_H_
