qqc_runtime_library(threads
  SOURCES round_watch.cc scheduler.cc waiting.cc watchdog.cc
  DEPS qqc_runtime_core Boost::context)

qqc_test(runtime_threads_test SANITIZE
  SOURCES bursts_test.cc chooser_test.cc cycle_finder_test.cc round_watch_test.cc
          spin_detector_test.cc thread_table_test.cc virtual_clock_test.cc waiting_test.cc
  DEPS qqc_runtime_threads)
# ASan cannot follow the switches between fibers.
qqc_test(runtime_scheduler_test SOURCES scheduler_test.cc DEPS qqc_runtime_threads)
# As in the runtime, for QQC_CALL_FROM_DEPTH.
set_source_files_properties(scheduler_test.cc
  PROPERTIES COMPILE_OPTIONS -fno-stack-clash-protection)
