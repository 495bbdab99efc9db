qqc_library(qqc_campaign
  SOURCES allotment.cc campaign.cc display.cc fuzz.cc inputs.cc ledger.cc options.cc recovery.cc
          relevance.cc result.cc slurm.cc slurm_files.cc slurm_job.cc slurm_task.cc stop_signals.cc
          summary_json.cc summary_junit.cc summary_text.cc tasks.cc watched_worker.cc wording.cc
  DEPS qqc_corpus qqc_launch absl::str_format nlohmann_json::nlohmann_json)
# The supervisor mostly sleeps, so it is built for a short compile time.
set_target_properties(qqc_campaign PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_options(qqc_campaign PRIVATE -O0)
