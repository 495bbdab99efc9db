qqc_library(qqc_checkers
  SOURCES bracket.cc check.cc overtaking.cc spec.cc internal/sequential_object.cc
          testing/brute_force.cc
  DEPS absl::strings absl::flat_hash_map absl::inlined_vector absl::statusor)
add_library(qqc::checkers ALIAS qqc_checkers)
add_subdirectory(internal/fast)

if(QQC_BUILD_TESTS OR QQC_BUILD_BENCHMARKS)
  qqc_library(qqc_checkers_testing SOURCES testing/random_history.cc DEPS qqc_checkers)
endif()
