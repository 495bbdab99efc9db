target_sources(qqc_checkers PRIVATE counter.cc fast.cc timeline.cc)
