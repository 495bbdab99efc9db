qqc_runtime_library(core
  SOURCES address_space.cc call_stack.cc recorder.cc symbolizer.cc
  DEPS qqc_protocol absl::str_format)
target_compile_definitions(qqc_runtime_core PRIVATE QQC_SYMBOLIZER="${QQC_SYMBOLIZER}")
