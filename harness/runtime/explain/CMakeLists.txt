qqc_runtime_library(explain
  SOURCES explanation.cc narrator.cc step_text.cc
  DEPS qqc_runtime_judge absl::time)
