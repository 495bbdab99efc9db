add_library(qqc_structures INTERFACE)
add_library(qqc::structures ALIAS qqc_structures)
target_include_directories(qqc_structures INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(qqc_structures INTERFACE cxx_std_20)

qqc_test(structures_test
  SOURCES counters_test.cc michael_scott_queue_test.cc speculative_proxy_test.cc stacks_test.cc
  DEPS qqc_structures Threads::Threads)
