target_sources(qqc_checkers PRIVATE
  clash.cc contents.cc cores.cc counter.cc deadlines.cc fast.cc lemmas.cc linearize_queue.cc
  linearize_stack.cc negotiator.cc placement.cc prover.cc prover_facts.cc schedule.cc
  stack_or_queue.cc stay_solver.cc timeline.cc)

if(QQC_BUILD_TESTS OR QQC_BUILD_BENCHMARKS)
  qqc_library(qqc_long_history SOURCES long_history.cc DEPS qqc_checkers)
endif()

qqc_test(checkers_fast_test SANITIZE SOURCES fast_test.cc DEPS qqc_checkers_testing qqc_long_history)

if(QQC_BUILD_BENCHMARKS)
  find_package(benchmark REQUIRED)
  qqc_benchmark(scale_benchmark SOURCES scale_benchmark.cc DEPS qqc_long_history benchmark::benchmark)
  target_compile_definitions(scale_benchmark PRIVATE QQC_PROGRAM="${PROJECT_BINARY_DIR}/qqc")
endif()
