qqc_runtime_library(hooks
  SOURCES accesses.cc allocation.cc annotations.cc atomics.cc loops.cc text.cc
          barriers.cc c11_threads.cc clocks.cc conditions.cc exceptions.cc exits.cc futexes.cc
          futures.cc instructions.cc keys.cc locks.cc mapping_table.cc mappings.cc mutexes.cc
          prebuilt_thread_locals.cc processors.cc randomness.cc refusals.cc rwlocks.cc semaphores.cc
          statics.cc system_calls.cc thread_exit.cc thread_locals.cc thread_settings.cc threads.cc
  DEPS qqc_runtime_memory)
