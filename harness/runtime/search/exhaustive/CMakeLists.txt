qqc_runtime_library(exhaustive
  SOURCES exhaustive_search.cc
  DEPS qqc_runtime_core)

qqc_test(runtime_exhaustive_test SANITIZE SOURCES exhaustive_search_test.cc
  DEPS qqc_checkers_testing qqc_runtime_exhaustive qqc_runtime_judge_testing)
