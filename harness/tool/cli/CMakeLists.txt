add_executable(qqc main.cc command.cc)
target_compile_options(qqc PRIVATE ${QQC_WARNINGS})
target_compile_definitions(qqc PRIVATE QQC_VERSION="${PROJECT_VERSION}")
target_link_libraries(qqc PRIVATE qqc_checkers absl::time CLI11::CLI11 nlohmann_json::nlohmann_json)
# Parsing options is not worth optimizing, and CLI11 is slow to compile.
target_compile_options(qqc PRIVATE -O0)
set_target_properties(qqc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

target_sources(qqc PRIVATE check_command.cc)
target_link_libraries(qqc PRIVATE qqc_check qqc_huge_pages)

target_sources(qqc PRIVATE report_command.cc)
target_link_libraries(qqc PRIVATE qqc_report)
target_sources(qqc PRIVATE claims_command.cc explore_command.cc)
target_link_libraries(qqc PRIVATE qqc_claims)

# Loading Abseil's three dozen shared libraries would be most of a small check's time, so its
# archives are offered first. A linker that does not look back for them takes the shared ones.
get_target_property(absl_library absl::strings LOCATION)
get_filename_component(absl_folder ${absl_library} DIRECTORY)
file(GLOB absl_archives ${absl_folder}/libabsl_*.a)
target_link_options(qqc PRIVATE ${absl_archives} LINKER:--as-needed)

target_sources(qqc PRIVATE target_commands.cc)
target_link_libraries(qqc PRIVATE qqc_commands)

target_sources(qqc PRIVATE fuzz_command.cc)
target_link_libraries(qqc PRIVATE qqc_campaign)
