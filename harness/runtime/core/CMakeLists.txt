qqc_runtime_library(core
  SOURCES address_space.cc blind_spots.cc call_stack.cc recorder.cc symbolizer.cc
  DEPS qqc_protocol absl::str_format)
target_compile_definitions(qqc_runtime_core PRIVATE QQC_SYMBOLIZER="${QQC_SYMBOLIZER}")

qqc_test(runtime_core_test SANITIZE
  SOURCES address_space_test.cc event_test.cc execution_test.cc plan_test.cc random_test.cc
          recorder_test.cc run_context_test.cc symbolizer_test.cc thread_set_test.cc
  DEPS qqc_runtime_core)
