target_sources(qqc_checkers PRIVATE
  clash.cc contents.cc cores.cc counter.cc deadlines.cc fast.cc lemmas.cc linearize_queue.cc
  linearize_stack.cc negotiator.cc placement.cc prover.cc prover_facts.cc
  stack_or_queue.cc stay_solver.cc timeline.cc timetable.cc)
