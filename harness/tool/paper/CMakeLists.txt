qqc_library(qqc_paper
  SOURCES behaviours.cc claims.cc condition_claims.cc evidence.cc output.cc small_histories.cc
          structure_claims.cc
  DEPS qqc_campaign absl::flat_hash_set absl::str_format nlohmann_json::nlohmann_json)

qqc_test(paper_test SANITIZE
  SOURCES behaviours_test.cc claims_test.cc small_histories_test.cc
  DEPS qqc_paper qqc_checkers_testing)
