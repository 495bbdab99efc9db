# How the project's own target binaries are declared.

include(${CMAKE_CURRENT_LIST_DIR}/add_target.cmake)

# qqc_target_binary(NAME SOURCES file... [OUTPUT_DIRECTORY dir])
# Without OUTPUT_DIRECTORY its targets are built-in ones: `qqc list` shows them.
function(qqc_target_binary name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "OUTPUT_DIRECTORY" "SOURCES")
  add_executable(${name} ${arg_SOURCES})
  qqc_instrument(${name})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR}
                                             ${PROJECT_SOURCE_DIR}/harness/include)
  target_compile_options(${name} PRIVATE ${QQC_WARNINGS})
  if(NOT arg_OUTPUT_DIRECTORY)
    set(arg_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
    set_target_properties(${name} PROPERTIES INSTALL_RPATH "$ORIGIN/..")
    install(TARGETS ${name} DESTINATION lib/qqc/fuzz)
    add_dependencies(product ${name})
  endif()
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${arg_OUTPUT_DIRECTORY}
                                           BUILD_RPATH_USE_ORIGIN ON)
endfunction()
