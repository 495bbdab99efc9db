qqc_runtime_library(memory
  SOURCES full_heap.cc globals.cc heap.cc memory.cc race_detector.cc
  DEPS qqc_runtime_threads)

qqc_test(runtime_memory_test SANITIZE
  SOURCES address_table_test.cc dead_locals_test.cc globals_test.cc happens_before_test.cc
          heap_test.cc race_detector_test.cc race_watch_test.cc vector_clocks_test.cc
  DEPS qqc_runtime_memory)
