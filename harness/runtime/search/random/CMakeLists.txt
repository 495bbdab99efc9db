qqc_runtime_library(random
  SOURCES bursty_walk.cc partial_order_sampling.cc pct.cc random_walk.cc scenario_generator.cc
          schedule_edits.cc stalling_walk.cc uniform_walk.cc
  DEPS qqc_runtime_workload)

qqc_test(runtime_random_test SANITIZE
  SOURCES scenario_generator_test.cc schedule_edits_test.cc walks_test.cc
  DEPS qqc_runtime_judge_testing qqc_runtime_random)
