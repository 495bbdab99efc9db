target_sources(qqc_checkers PRIVATE
  chains.cc clash.cc collection.cc contents.cc contest.cc copies.cc cores.cc counter.cc
  deadlines.cc fast.cc leftovers.cc lemmas.cc linearize_priority_queue.cc linearize_queue.cc
  linearize_register.cc linearize_stack.cc negotiator.cc placement.cc prover.cc prover_facts.cc
  queue_search.cc repair_solver.cc repair_solver_learning.cc stay_solver.cc timeline.cc
  timetable.cc tournament.cc)
