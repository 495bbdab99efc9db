qqc_library(qqc_commands
  SOURCES debugger.cc list.cc minimize.cc new.cc output.cc replay.cc rerun.cc stress.cc
  DEPS qqc_formats qqc_launch absl::str_format)
set_target_properties(qqc_commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# These only wait for other processes and print.
target_compile_options(qqc_commands PRIVATE -O0)
