# The qqc command as users run it, in four programs so that they can run side by side.
qqc_test(check_command_test SOURCES check_test.cc DEPS nlohmann_json::nlohmann_json NEEDS qqc)

if(NOT QQC_BUILD_TARGETS)
  return()
endif()

qqc_test(commands_test
  SOURCES commands_test.cc replay_test.cc report_test.cc tutorial_test.cc
  DEPS qqc_commands NEEDS product)

qqc_target_binary(unruly_targets SOURCES unruly_targets.cc
                  OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
qqc_test(search_commands_test
  SOURCES claims_test.cc explore_test.cc fuzz_test.cc
  DEPS qqc_paper NEEDS product unruly_targets)

qqc_target_binary(limit_targets SOURCES limit_targets.cc
                  OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
qqc_test(verdicts_test SOURCES verdicts_test.cc
  DEPS qqc_launch nlohmann_json::nlohmann_json NEEDS product limit_targets)
