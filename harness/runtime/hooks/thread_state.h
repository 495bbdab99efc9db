// What glibc and the kernel keep for a thread, and the scheduler has no use for.
#ifndef QQC_HARNESS_RUNTIME_HOOKS_THREAD_STATE_H_
#define QQC_HARNESS_RUNTIME_HOOKS_THREAD_STATE_H_

#include <pthread.h>
#include <unwind.h>

#include <array>
#include <string_view>
#include <vector>

#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {

// The machine that the code under test sees, wherever it runs.
inline constexpr uint32_t kProcessors = 4;

// What a new thread takes over from the one that starts it. Only the processors change what it
// does.
struct ThreadSettings {
  uint32_t processors = (1U << kProcessors) - 1;  // A bit for each that it may run on.
  int policy = SCHED_OTHER;
  int priority = 0;
  int niceness = 0;
  uint64_t blocked_signals = 0;
  std::array<char, 16> name = {"qqc"};
};

// The main thread's, as the constructors of globals leave them.
inline constinit ThreadSettings start_up_settings;

struct KeyValue {
  pthread_key_t key = 0;
  void* value = nullptr;
};

struct ThreadState {
  ThreadSettings settings = start_up_settings;
  std::optional<uint32_t> processor;  // Where it was last seen.
  Instant processor_time = 0;
  size_t guard_bytes = kPageBytes;
  int cancel_state = PTHREAD_CANCEL_ENABLE;
  int cancel_type = PTHREAD_CANCEL_DEFERRED;
  bool cleans_up_at_end = false;
  bool has_exited = false;  // Only of the main thread, which the scheduler keeps to the end.
  bool was_slow_to_end = false;
  Address thread_pointer = 0;  // See prebuilt_thread_locals.cc.
  std::vector<KeyValue> key_values;
  std::vector<pthread_mutex_t*> robust_mutexes;  // That it holds.
  std::vector<threads::Cleanup> futures;         // To be made ready when it ends.
  __pthread_unwind_buf_t* cleanup_handlers = nullptr;
  _Unwind_Exception exit_exception{};
};

inline constinit std::array<PerExecution<ThreadState>, kMaxThreads> thread_states;
inline ThreadState& StateOfThread(ThreadId id) { return *thread_states[id]; }

// In threads.cc. The first two give nothing for a thread that this execution has not started.
VirtualThread* ThreadOf(pthread_t handle);
// As system calls take it: 0 is the caller, and the process's id is the main thread.
std::optional<ThreadId> ThreadOfKernelId(pid_t id);
// For a real function: the constructors of globals know the main thread by its virtual handle.
pthread_t RealHandle(pthread_t handle);
pid_t KernelIdOf(ThreadId id);
bool HasEnded(const VirtualThread& thread);
int StartThread(const Caller& caller, pthread_t* handle, const pthread_attr_t* attributes,
                void* (*body)(void*), void* argument);
int JoinThread(const Caller& caller, pthread_t handle, void** result, Instant deadline);

// In thread_settings.cc. The first returns an error number, and has no effect.
int ReadSettings(const pthread_attr_t& attributes, ThreadSettings& settings);
// Whether this execution has touched any thread's settings. Few do.
bool HasChangedSettings();
// Also for reading them, as either conflicts with another thread's change.
ThreadSettings& ChangeSettings(ThreadId id);
// In processors.cc. Gives 0 if the set has none of ours.
uint32_t ProcessorsIn(const cpu_set_t* set, size_t size);

// In thread_exit.cc. Once the thread's thread_locals have been destroyed, it will do what the next
// three functions do, and make its futures ready.
void CleanUpAtEnd(VirtualThread& thread);
// In keys.cc. It needs the hooks on.
void DestroyKeyValues(ThreadId id);
// In mutexes.cc.
void AbandonRobustMutexes(const Caller& caller);
// In thread_locals.cc.
void RetireThreadLocals(const Caller& caller);
void* AllocateThreadLocal(VirtualThread& thread, Address variable, size_t size, size_t alignment,
                          Address pc);

// In refusals.cc.
[[noreturn]] void RefuseCall(std::string_view what);
// `function` is about to start a thread that the scheduler would not know of.
void BeforeRealThread(std::string_view function);

}  // namespace qqc::runtime::hooks

#endif  // QQC_HARNESS_RUNTIME_HOOKS_THREAD_STATE_H_
