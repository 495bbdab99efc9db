qqc_runtime_library(jobs
  SOURCES explore_job.cc fuzz_job.cc main.cc replay_job.cc session.cc stress_job.cc
  DEPS qqc_runtime_explain qqc_runtime_guided qqc_runtime_hooks qqc_runtime_minimize
       absl::flat_hash_set)
