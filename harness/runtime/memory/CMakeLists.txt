qqc_runtime_library(memory
  SOURCES globals.cc heap.cc memory.cc race_detector.cc
  DEPS qqc_runtime_threads)

qqc_test(runtime_memory_test SANITIZE SOURCES race_test.cc DEPS qqc_runtime_memory)
