qqc_runtime_library(guided
  SOURCES brancher.cc fuzz_input.cc guided_search.cc interleaving_coverage.cc plan_mutator.cc
  DEPS qqc_runtime_judge qqc_runtime_random)
