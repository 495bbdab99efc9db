qqc_library(qqc_paper
  SOURCES behaviours.cc condition_statements.cc evidence.cc output.cc small_histories.cc
          statements.cc structure_statements.cc
  DEPS qqc_campaign absl::flat_hash_set absl::str_format nlohmann_json::nlohmann_json)

qqc_test(paper_test SANITIZE
  SOURCES behaviours_test.cc small_histories_test.cc statements_test.cc
  DEPS qqc_paper qqc_checkers_testing)
