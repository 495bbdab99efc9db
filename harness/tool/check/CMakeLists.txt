qqc_library(qqc_check
  SOURCES check_files.cc file_report.cc inputs.cc json_printer.cc ladder.cc text_printer.cc
          watchdog.cc
  DEPS qqc_formats qqc_report absl::str_format absl::time nlohmann_json::nlohmann_json Threads::Threads)
set_target_properties(qqc_check PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

# Replaces operator new, so only the command itself links it.
add_library(qqc_huge_pages OBJECT huge_pages.cc)
target_compile_options(qqc_huge_pages PRIVATE ${QQC_WARNINGS})

qqc_test(check_command_test SOURCES check_command_test.cc DEPS nlohmann_json::nlohmann_json NEEDS qqc)
