qqc_runtime_library(hooks
  SOURCES accesses.cc allocation.cc atomics.cc clocks.cc exceptions.cc exits.cc mutexes.cc
          randomness.cc statics.cc thread_locals.cc threads.cc waits.cc
  DEPS qqc_runtime_memory)
