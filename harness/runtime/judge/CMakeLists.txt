qqc_runtime_library(judge
  SOURCES causes.cc failure_namer.cc judge.cc properties.cc quick_linearization.cc replayed_model.cc
          runner.cc verdict_cache.cc
  DEPS qqc_runtime_workload absl::flat_hash_map)

if(QQC_BUILD_TESTS)
  qqc_library(qqc_runtime_judge_testing SOURCES testing/toy.cc DEPS qqc_runtime_judge)
  # For testing/source_line.h.
  target_compile_options(qqc_runtime_judge_testing INTERFACE -g1)
endif()

qqc_test(runtime_judge_test SANITIZE
  SOURCES causes_test.cc failure_namer_test.cc judge_test.cc properties_test.cc
          quick_linearization_test.cc race_level_picker_test.cc replayed_model_test.cc
          runner_test.cc verdict_cache_test.cc
  DEPS qqc_checkers_testing qqc_runtime_judge_testing)
