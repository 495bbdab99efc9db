qqc_runtime_library(minimize
  SOURCES minimizer.cc
  DEPS qqc_runtime_exhaustive qqc_runtime_judge qqc_runtime_random)
