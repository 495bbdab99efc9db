qqc_runtime_library(explain
  SOURCES explanation.cc narrator.cc step_text.cc
  DEPS qqc_runtime_judge absl::time)

qqc_test(runtime_explain_test SANITIZE
  SOURCES explanation_test.cc narrator_test.cc step_text_test.cc
  DEPS qqc_runtime_explain qqc_runtime_judge_testing)
