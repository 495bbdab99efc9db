qqc_runtime_library(jobs
  SOURCES explore_job.cc fuzz_job.cc main.cc not_covered.cc realigner.cc replay_job.cc session.cc
          stress_job.cc
  DEPS qqc_runtime_explain qqc_runtime_guided qqc_runtime_hooks qqc_runtime_minimize
       absl::flat_hash_set)

# The library has main() and needs the hooks, so the test compiles the files that it needs.
qqc_test(runtime_jobs_test SANITIZE
  SOURCES libfuzzer_flags_test.cc not_covered.cc realigner.cc realigner_test.cc round_planner_test.cc
          session.cc session_test.cc
  DEPS qqc_runtime_explain qqc_runtime_judge_testing qqc_runtime_minimize)
