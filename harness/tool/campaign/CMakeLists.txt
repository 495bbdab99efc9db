qqc_library(qqc_campaign
  SOURCES allotment.cc bounded_search.cc campaign.cc display.cc inputs.cc ledger.cc not_covered.cc
          options.cc recovery.cc relevance.cc result.cc slurm.cc slurm_files.cc slurm_job.cc slurm_task.cc
          summary_json.cc summary_junit.cc summary_text.cc tasks.cc wording.cc
  DEPS qqc_launch qqc_store absl::str_format nlohmann_json::nlohmann_json)
# The supervisor mostly sleeps, so it is built for a short compile time.
target_compile_options(qqc_campaign PRIVATE -O0)

if(QQC_BUILD_TESTS)
  add_executable(scripted_target testing/scripted_target.cc)
  target_compile_options(scripted_target PRIVATE ${QQC_WARNINGS} -O0)
  target_link_libraries(scripted_target PRIVATE qqc_protocol)
endif()

qqc_test(campaign_test SANITIZE
  SOURCES allotment_test.cc relevance_test.cc summary_test.cc DEPS qqc_campaign)
# These time workers and limit their memory, which a sanitizer would upset.
qqc_test(scripted_campaign_test
  SOURCES campaign_test.cc mishaps_test.cc DEPS qqc_campaign NEEDS scripted_target MAY_SKIP full_disk)
