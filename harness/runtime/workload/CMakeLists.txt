qqc_runtime_library(workload
  SOURCES flight_recorder.cc probe.cc real_round.cc real_structure.cc registry.cc scenario.cc
          structure_workload.cc test_workload.cc
  DEPS qqc_runtime_memory absl::cleanup absl::inlined_vector)
# The hooks replace malloc and more in whatever links them, so they are left out of DEPS. Other
# folders' tests link these two files, which must stay apart from those that need the hooks.
set_source_files_properties(flight_recorder.cc scenario.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

qqc_test(runtime_workload_test SANITIZE
  SOURCES flight_recorder_test.cc probe_marks_test.cc scenario_test.cc target_test.cc
  DEPS qqc_runtime_workload)
# This one does link the hooks, so it cannot be sanitized. Like a target binary it is at a fixed
# address, since an event keeps only 32 bits of its instruction's.
qqc_test(runtime_hooks_test SOURCES registry_test.cc workload_test.cc
  DEPS qqc_runtime_workload qqc_runtime_hooks -no-pie)
