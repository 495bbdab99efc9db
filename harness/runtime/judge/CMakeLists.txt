qqc_runtime_library(judge
  SOURCES causes.cc failure_namer.cc judge.cc properties.cc quick_linearization.cc replayed_model.cc
          runner.cc verdict_cache.cc
  DEPS qqc_runtime_workload absl::flat_hash_map)

qqc_test(runtime_judge_test SANITIZE SOURCES properties_test.cc
         DEPS qqc_runtime_judge qqc_checkers_testing)
