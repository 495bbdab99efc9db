qqc_runtime_library(random
  SOURCES bursty_walk.cc partial_order_sampling.cc pct.cc random_walk.cc scenario_generator.cc
          schedule_edits.cc stalling_walk.cc uniform_walk.cc
  DEPS qqc_runtime_workload)
