qqc_runtime_library(exhaustive
  SOURCES exhaustive_search.cc
  DEPS qqc_runtime_core)
