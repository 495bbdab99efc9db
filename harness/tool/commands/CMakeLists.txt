qqc_library(qqc_commands
  SOURCES check_options.cc claims.cc claims_options.cc debugger.cc explore.cc explore_options.cc
          fuzz.cc fuzz_options.cc list.cc list_options.cc minimize.cc minimize_options.cc new.cc
          new_options.cc options.cc output.cc replay.cc replay_options.cc report.cc
          report_options.cc run.cc stress.cc stress_options.cc
  DEPS qqc_campaign qqc_check qqc_paper qqc_report absl::str_format absl::time CLI11::CLI11)
target_compile_definitions(qqc_commands PRIVATE QQC_VERSION="${PROJECT_VERSION}")
# These only parse options, wait for other processes and print, and CLI11 is slow to compile.
target_compile_options(qqc_commands PRIVATE -O0)

# huge_pages.cc replaces operator new, so only the command itself has it.
add_executable(qqc huge_pages.cc main.cc)
target_compile_options(qqc PRIVATE ${QQC_WARNINGS})
target_link_libraries(qqc PRIVATE qqc_commands)
set_target_properties(qqc PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Loading Abseil's three dozen shared libraries would be most of a small check's time, so its
# archives are offered first. A linker that does not look back for them takes the shared ones.
get_target_property(absl_library absl::strings LOCATION)
get_filename_component(absl_folder ${absl_library} DIRECTORY)
file(GLOB absl_archives ${absl_folder}/libabsl_*.a)
target_link_options(qqc PRIVATE ${absl_archives} LINKER:--as-needed)
