target_sources(qqc_checkers PRIVATE
  clash.cc negotiator.cc prover.cc contents.cc cores.cc counter.cc deadlines.cc fast.cc lemmas.cc linearize_queue.cc
  linearize_stack.cc placement.cc schedule.cc stack_or_queue.cc stay_solver.cc timeline.cc)

if(QQC_BUILD_TESTS OR QQC_BUILD_BENCHMARKS)
  qqc_library(qqc_long_history SOURCES long_history.cc DEPS qqc_checkers)
endif()
