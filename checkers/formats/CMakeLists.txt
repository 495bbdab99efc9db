find_package(simdjson REQUIRED)

qqc_library(qqc_formats
  SOURCES history_file.cc
          internal/bracket_format.cc internal/detect.cc internal/draft.cc internal/edn_format.cc
          internal/edn_parser.cc internal/fastlin_format.cc internal/history_builder.cc
          internal/history_writer.cc internal/intervals.cc internal/jepsen_log_format.cc
          internal/json_format.cc internal/lines.cc internal/scalar.cc internal/table_format.cc
          internal/text.cc internal/text_input.cc internal/violin_format.cc internal/vocabulary.cc
  DEPS qqc_checkers absl::cleanup absl::flat_hash_set absl::function_ref absl::time
       simdjson::simdjson)
add_library(qqc::formats ALIAS qqc_formats)
# Small files that call one another for every line: together they compile and run faster.
set_target_properties(qqc_formats PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
