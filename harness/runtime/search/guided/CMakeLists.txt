qqc_runtime_library(guided
  SOURCES brancher.cc fuzz_input.cc guided_search.cc interleaving_coverage.cc plan_mutator.cc
  DEPS qqc_runtime_judge qqc_runtime_random)

# The library needs libFuzzer, so the test compiles the files that do not.
qqc_test(runtime_guided_test SANITIZE
  SOURCES brancher.cc brancher_test.cc edge_coverage_test.cc fuzz_input.cc fuzz_input_test.cc
          interleaving_coverage.cc interleaving_coverage_test.cc plan_mutator.cc plan_mutator_test.cc
  DEPS qqc_runtime_judge_testing qqc_runtime_random)
