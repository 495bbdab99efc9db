# qqc_add_target, for users' projects. docs/install.md is its manual.

# Turns the executable `name` into a target binary: clang 19 compiles it with our pass, whatever
# the project's own compiler is.
function(qqc_instrument name)
  set(flags_file ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/instrumentation_flags.txt)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${flags_file})
  file(STRINGS ${flags_file} flags)
  target_compile_features(${name} PRIVATE cxx_std_20)
  get_target_property(pass qqc::runtime QQC_PASS)
  get_target_property(pass_target qqc::runtime QQC_PASS_TARGET)
  if(pass_target)
    add_dependencies(${name} ${pass_target})
  endif()
  target_compile_options(${name} PRIVATE -O1 -fno-sanitize=all -fno-lto -fpass-plugin=${pass}
                                         -Xclang=-fdepfile-entry=${pass} ${flags})
  target_link_options(${name} PRIVATE -fno-sanitize=all -fno-lto -no-pie LINKER:-z,now)
  target_link_libraries(${name} PRIVATE qqc::runtime -Wl,--push-state,--as-needed atomic
                                        -Wl,--pop-state)
  # No launcher, as a compiler cache may not notice that the pass has changed.
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE OFF CXX_SCAN_FOR_MODULES OFF
                                           INTERPROCEDURAL_OPTIMIZATION OFF CXX_COMPILER_LAUNCHER "")
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^19\\.")
    return()
  endif()

  # Swapping the compiler in a launcher keeps `name` an ordinary executable for CMake, with include
  # paths and definitions from its libraries, and rebuilds when a header changes.
  find_program(QQC_CLANG clang++-19)
  if(NOT QQC_CLANG)
    message(FATAL_ERROR "${name} needs clang++-19. On Debian: apt-get install clang-19")
  endif()
  set(launcher sh ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/swap_compiler.sh ${QQC_CLANG})
  set_target_properties(${name} PROPERTIES CXX_COMPILER_LAUNCHER "${launcher}"
                                           CXX_LINKER_LAUNCHER "${launcher}")
  target_compile_options(${name} PRIVATE -Wno-unknown-warning-option
                                         -Wno-ignored-optimization-argument)
endfunction()

# qqc_add_target(NAME [SOURCES] file... [LIBRARIES target...] [CORPUS dir] [TIME duration]
#                [OPTIONS option...])
function(qqc_add_target name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "CORPUS;TIME" "SOURCES;LIBRARIES;OPTIONS")
  set(sources ${arg_UNPARSED_ARGUMENTS} ${arg_SOURCES})
  if(NOT sources)
    message(FATAL_ERROR "qqc_add_target(${name}) needs a source file")
  endif()
  if(NOT TARGET qqc::qqc)
    message(FATAL_ERROR "qqc_add_target needs a qqc that is built with QQC_BUILD_HARNESS and "
            "clang 19. On Debian: apt-get install clang-19 libclang-rt-19-dev llvm-19-dev")
  endif()
  if(NOT DEFINED arg_CORPUS)
    set(arg_CORPUS corpus)
  endif()
  if(NOT DEFINED arg_TIME)
    set(arg_TIME 5s)
  endif()
  cmake_path(ABSOLUTE_PATH arg_CORPUS NORMALIZE)

  add_executable(${name} ${sources})
  qqc_instrument(${name})
  target_link_libraries(${name} PRIVATE qqc::structures ${arg_LIBRARIES})
  # A campaign begins by replaying the counterexamples that its corpus has.
  add_test(NAME ${name}
           COMMAND $<TARGET_FILE:qqc::qqc> fuzz $<TARGET_FILE:${name}> --corpus ${arg_CORPUS}
                   --time ${arg_TIME} --jobs 1 ${arg_OPTIONS})
  set_tests_properties(${name} PROPERTIES LABELS qqc)
endfunction()
