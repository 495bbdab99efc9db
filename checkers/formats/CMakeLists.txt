find_package(simdjson REQUIRED)

qqc_library(qqc_formats
  SOURCES history_file.cc
          internal/bracket_format.cc internal/detect.cc internal/draft.cc internal/edn_format.cc
          internal/edn_parser.cc internal/fastlin_format.cc internal/assembler.cc
          internal/history_writer.cc internal/intervals.cc internal/jepsen_log_format.cc
          internal/json_format.cc internal/lines.cc internal/scalar.cc internal/table_format.cc
          internal/text.cc internal/text_input.cc internal/violin_format.cc internal/vocabulary.cc
          internal/answers.cc internal/dates.cc internal/interpreter.cc internal/operation_reader.cc
          internal/outcome.cc internal/record.cc internal/renumbering.cc internal/table_header.cc
          internal/initial_value.cc internal/unknown_fields.cc internal/hidden_clocks.cc
  DEPS qqc_checkers absl::cleanup absl::flat_hash_set absl::function_ref absl::time
       simdjson::simdjson)
add_library(qqc::formats ALIAS qqc_formats)

qqc_test(formats_test SANITIZE
  SOURCES bad_input_test.cc history_file_test.cc meaning_test.cc public_histories_test.cc
          ../recorder_test.cc
  DEPS qqc_formats qqc_checkers_testing Threads::Threads MAY_SKIP public_histories)

if(QQC_BUILD_BENCHMARKS)
  find_package(benchmark REQUIRED)
  qqc_benchmark(formats_benchmark SOURCES formats_benchmark.cc DEPS qqc_formats benchmark::benchmark)
endif()

# The readers once more, under libFuzzer, ASan and UBSan. `fuzz_readers` runs them for a minute.
if(QQC_BUILD_TESTS AND CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
  get_target_property(reader_sources qqc_formats SOURCES)
  get_target_property(reader_libraries qqc_formats LINK_LIBRARIES)
  set(sanitizers -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all)
  add_executable(readers_fuzzer EXCLUDE_FROM_ALL testing/readers_fuzzer.cc ../bracket.cc
                 ../support/events.cc ../support/spec_kinds.cc ../support/text.cc ${reader_sources})
  target_compile_options(readers_fuzzer PRIVATE ${QQC_WARNINGS} -O1 -gline-tables-only ${sanitizers})
  # Its instrumented copies of the checkers' files come first, and win over the library's.
  target_link_options(readers_fuzzer PRIVATE ${sanitizers} LINKER:--allow-multiple-definition)
  target_link_libraries(readers_fuzzer PRIVATE ${reader_libraries})
  add_custom_target(fuzz_readers
    COMMAND ${CMAKE_COMMAND} -E make_directory readers_corpus
    COMMAND readers_fuzzer -max_total_time=60 -max_len=1024 readers_corpus
            ${CMAKE_CURRENT_SOURCE_DIR}/testing/seeds
    USES_TERMINAL)
endif()
