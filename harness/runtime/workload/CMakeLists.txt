qqc_runtime_library(workload
  SOURCES flight_recorder.cc probe.cc real_round.cc real_structure.cc registry.cc scenario.cc
          structure_workload.cc test_workload.cc
  DEPS qqc_runtime_memory absl::cleanup absl::inlined_vector)
# The hooks replace malloc and more in whatever links them, so only qqc_runtime does. Unit tests
# link these two files, which must therefore stay apart from those that need the hooks.
set_source_files_properties(flight_recorder.cc scenario.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
