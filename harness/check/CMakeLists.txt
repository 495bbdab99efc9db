qqc_library(qqc_check
  SOURCES check_files.cc file_report.cc inputs.cc json_printer.cc ladder.cc text_printer.cc
          watchdog.cc
  DEPS qqc_formats qqc_report absl::str_format absl::time nlohmann_json::nlohmann_json Threads::Threads)
set_target_properties(qqc_check PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
