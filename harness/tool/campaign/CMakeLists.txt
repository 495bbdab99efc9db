qqc_library(qqc_campaign
  SOURCES allotment.cc campaign.cc display.cc fuzz.cc inputs.cc ledger.cc options.cc recovery.cc
          relevance.cc result.cc slurm.cc slurm_files.cc slurm_job.cc slurm_task.cc stop_signals.cc
          summary_json.cc summary_junit.cc summary_text.cc tasks.cc watched_worker.cc wording.cc
  DEPS qqc_corpus qqc_launch absl::str_format nlohmann_json::nlohmann_json)
# The supervisor mostly sleeps, so it is built for a short compile time.
set_target_properties(qqc_campaign PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(qqc_campaign PRIVATE -O0)

if(QQC_BUILD_TESTS)
  add_executable(scripted_target testing/scripted_target.cc)
  target_compile_options(scripted_target PRIVATE ${QQC_WARNINGS} -O0)
  target_link_libraries(scripted_target PRIVATE qqc_protocol)
endif()

qqc_test(campaign_test
  SOURCES allotment_test.cc campaign_test.cc mishaps_test.cc relevance_test.cc summary_test.cc
  DEPS qqc_campaign
  NEEDS scripted_target)

if(QQC_BUILD_TESTS AND QQC_BUILD_TARGETS)
  qqc_target_binary(unruly_targets SOURCES testing/unruly_targets.cc
                    OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
  set_target_properties(campaign_test PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  target_sources(campaign_test PRIVATE fuzz_test.cc)
  add_dependencies(campaign_test qqc n_counter treiber_stack unruly_targets)
endif()
