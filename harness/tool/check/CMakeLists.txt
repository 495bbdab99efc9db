qqc_library(qqc_check
  SOURCES check_files.cc file_report.cc inputs.cc json_printer.cc ladder.cc limit_keeper.cc
          text_printer.cc
  DEPS qqc_formats qqc_report absl::str_format absl::time nlohmann_json::nlohmann_json
       Threads::Threads)
