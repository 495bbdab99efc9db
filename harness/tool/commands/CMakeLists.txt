qqc_library(qqc_rerun SOURCES output.cc rerun.cc DEPS qqc_campaign qqc_launch absl::str_format)
qqc_library(qqc_commands
  SOURCES debugger.cc list.cc minimize.cc new.cc replay.cc stress.cc
  DEPS qqc_formats qqc_report qqc_rerun)
set_target_properties(qqc_rerun qqc_commands PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
# These only wait for other processes and print.
target_compile_options(qqc_rerun PRIVATE -O0)
target_compile_options(qqc_commands PRIVATE -O0)

qqc_test(commands_test
  SOURCES commands_test.cc replay_test.cc tutorial_test.cc
  DEPS qqc_commands NEEDS product)
