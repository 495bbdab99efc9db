# Defines the constant `name` of assets.h as the files under page/, joined. This happens while
# configuring, so that the lint, which builds nothing, finds the source.
function(qqc_embed_page_files name)
  string(APPEND assets_text "constinit const std::string_view qqc::tool::report::${name} = R\"asset(\n")
  foreach(file IN LISTS ARGN)
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/${file})
    file(READ page/${file} text)
    string(APPEND assets_text "${text}\n")
  endforeach()
  set(assets_text "${assets_text})asset\";\n" PARENT_SCOPE)
endfunction()

set(assets_text "#include \"harness/tool/report/assets.h\"\n")
qqc_embed_page_files(kPageStyle base.css finding.css overview.css)
qqc_embed_page_files(kPageScript dom.js model.js drawing.js timeline.js deadlines.js steps.js
                     finding.js charts.js overview.js main.js)
set(assets ${CMAKE_CURRENT_BINARY_DIR}/assets.cc)
file(WRITE ${assets}.new "${assets_text}")
file(COPY_FILE ${assets}.new ${assets} ONLY_IF_DIFFERENT)
set_source_files_properties(${assets} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

qqc_library(qqc_report
  SOURCES gather.cc overview.cc page.cc replay_command.cc view.cc ${assets}
  DEPS qqc_launch qqc_store nlohmann_json::nlohmann_json)

qqc_test(report_test SOURCES page_test.cc replay_command_test.cc DEPS qqc_report MAY_SKIP browser)
