set(styles base.css finding.css overview.css)
set(scripts dom.js model.js drawing.js timeline.js deadlines.js steps.js finding.js charts.js
            overview.js main.js)
list(TRANSFORM styles PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/page/)
list(TRANSFORM scripts PREPEND ${CMAKE_CURRENT_SOURCE_DIR}/page/)
set(assets ${CMAKE_CURRENT_BINARY_DIR}/assets.cc)
add_custom_command(
  OUTPUT ${assets}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${assets} "-DSTYLES=${styles}" "-DSCRIPTS=${scripts}"
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${styles} ${scripts}
  VERBATIM)
set_source_files_properties(${assets} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

qqc_library(qqc_report
  SOURCES gather.cc overview.cc page.cc partial_witness.cc replay_command.cc view.cc ${assets}
  DEPS qqc_corpus qqc_rerun nlohmann_json::nlohmann_json)
set_target_properties(qqc_report PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)

qqc_test(report_test SOURCES page_test.cc report_command_test.cc DEPS qqc_report NEEDS qqc)
if(QQC_BUILD_TESTS)
  set_target_properties(report_test PROPERTIES UNITY_BUILD ON)
endif()
