qqc_library(qqc_checkers
  SOURCES bracket.cc check.cc history_builder.cc measures.cc overtaking.cc spec.cc witness.cc
          internal/causality.cc internal/chronology.cc internal/cuts.cc internal/padding.cc
          internal/parts.cc internal/reasons.cc internal/search.cc internal/sequential_object.cc
          internal/trace.cc internal/weak_quiescence.cc internal/well_formed.cc
          internal/decision/decide.cc internal/decision/explain.cc internal/decision/fast_check.cc
          internal/machines/collection_machine.cc internal/machines/machine.cc
          internal/machines/register_machine.cc
          internal/machines/accumulator_machine.cc internal/machines/drain_machine.cc
          internal/machines/lock_machine.cc internal/machines/transactions_machine.cc
          internal/object_patterns.cc internal/plain_collection.cc internal/decision/drain_order.cc
          support/definitions.cc support/events.cc support/order.cc support/partial_witness.cc
          support/proxy.cc support/spec_kinds.cc support/text.cc
  DEPS absl::strings absl::flat_hash_map absl::flat_hash_set absl::inlined_vector absl::statusor)
add_library(qqc::checkers ALIAS qqc_checkers)
add_subdirectory(internal/fast)
add_subdirectory(formats)

if(QQC_BUILD_TESTS OR QQC_BUILD_BENCHMARKS)
  qqc_library(qqc_checkers_testing
    SOURCES testing/brute_force.cc testing/busy_history.cc testing/long_history.cc
            testing/random_history.cc
    DEPS qqc_checkers)
endif()

qqc_test(checkers_test SANITIZE
  SOURCES bracket_test.cc check_test.cc condition_test.cc overtaking_test.cc internal/cuts_test.cc
          internal/search_test.cc support/events_test.cc
          internal/decision/jepsen_objects_test.cc
  DEPS qqc_checkers_testing)
qqc_test(checkers_fast_test SANITIZE
  SOURCES internal/decision/fast_check_test.cc internal/fast/contest_test.cc
  DEPS qqc_checkers_testing)

if(QQC_BUILD_BENCHMARKS)
  find_package(benchmark REQUIRED)
  qqc_benchmark(check_benchmark SOURCES check_benchmark.cc
                DEPS qqc_checkers_testing benchmark::benchmark)
  qqc_benchmark(scale_benchmark SOURCES testing/scale_benchmark.cc
                DEPS qqc_checkers_testing benchmark::benchmark)
  target_compile_definitions(scale_benchmark PRIVATE QQC_PROGRAM="${PROJECT_BINARY_DIR}/qqc")
endif()
