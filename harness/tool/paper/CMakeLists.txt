qqc_library(qqc_claims
  SOURCES behaviours.cc bounded_search.cc claims.cc condition_claims.cc evidence.cc output.cc
          small_histories.cc structure_claims.cc
  DEPS qqc_campaign absl::flat_hash_set absl::str_format nlohmann_json::nlohmann_json)

# These run the built-in targets.
if(QQC_BUILD_TARGETS)
  qqc_test(claims_test
    SOURCES behaviours_test.cc claims_test.cc explore_command_test.cc small_histories_test.cc
    DEPS qqc_claims qqc_checkers_testing NEEDS product)
endif()
