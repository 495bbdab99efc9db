qqc_runtime_library(minimize
  SOURCES minimizer.cc
  DEPS qqc_runtime_exhaustive qqc_runtime_judge qqc_runtime_random)

qqc_test(runtime_minimize_test SANITIZE SOURCES minimizer_test.cc
  DEPS qqc_runtime_judge_testing qqc_runtime_minimize)
