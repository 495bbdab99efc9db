cmake_minimum_required(VERSION 3.25)

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR AND NOT CMAKE_CXX_COMPILER
   AND NOT DEFINED ENV{CXX})
  find_program(QQC_CLANG clang++-19)
  if(QQC_CLANG)
    set(CMAKE_CXX_COMPILER ${QQC_CLANG})
  endif()
endif()

project(qqc VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Stress-tests concurrent data structures and checks their histories")

set(have_clang_19 OFF)
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang" AND CMAKE_CXX_COMPILER_VERSION MATCHES "^19\\.")
  set(have_clang_19 ON)
endif()

option(QQC_BUILD_HARNESS "Build the scheduler and the qqc command (needs clang 19)" ON)
option(QQC_BUILD_TARGETS "Build the fuzz targets under fuzz/" ${PROJECT_IS_TOP_LEVEL})
option(QQC_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(QQC_BUILD_BENCHMARKS "Make the benchmarks available as the target `benchmarks`"
       ${PROJECT_IS_TOP_LEVEL})
option(QQC_UNITY_BUILD "Compile the sources of each library and test together" ON)

include(cmake/build_rules.cmake)
include(cmake/target_binary.cmake)

if(NOT PROJECT_IS_TOP_LEVEL)
  add_subdirectory(checkers EXCLUDE_FROM_ALL)
  add_subdirectory(structures EXCLUDE_FROM_ALL)
  if(QQC_BUILD_HARNESS)
    include(cmake/embedded_harness.cmake)
  endif()
  return()
endif()

add_subdirectory(checkers)
add_subdirectory(structures)
if(QQC_BUILD_HARNESS)
  if(NOT have_clang_19)
    message(FATAL_ERROR "The harness needs clang 19, not ${CMAKE_CXX_COMPILER}. Run ./dev build, "
            "or pass -DQQC_BUILD_HARNESS=OFF to build only the checkers and the structures.")
  endif()
  add_subdirectory(harness)
  # The command, the runtime and the built-in targets, without the tests.
  add_custom_target(product DEPENDS qqc)
  if(TARGET qqc_runtime)
    add_dependencies(product qqc_runtime qqc_instrument)
    add_executable(qqc::qqc ALIAS qqc)
    if(QQC_BUILD_TARGETS)
      add_subdirectory(fuzz)
    endif()
  endif()
endif()
include(cmake/install.cmake)

if(QQC_BUILD_TESTS)
  foreach(guard IN ITEMS layers names)
    add_test(NAME ${guard}_guard_test
             COMMAND ${PROJECT_SOURCE_DIR}/.ci/guards_test ${guard} ${CMAKE_CXX_COMPILER})
  endforeach()
endif()
