cmake_minimum_required(VERSION 3.25)
project(qqc VERSION 0.1.0 LANGUAGES CXX)

option(QQC_BUILD_HARNESS "Build the scheduler and the qqc command (needs clang 19)" ON)
option(QQC_BUILD_TARGETS "Build the fuzz targets under fuzz/" ${PROJECT_IS_TOP_LEVEL})
option(QQC_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(QQC_BUILD_BENCHMARKS "Make the benchmarks available as the target `benchmarks`"
       ${PROJECT_IS_TOP_LEVEL})

include(cmake/build_rules.cmake)

add_subdirectory(checkers)
add_subdirectory(structures)
if(QQC_BUILD_HARNESS)
  add_subdirectory(harness)
  if(QQC_BUILD_TARGETS)
    add_subdirectory(fuzz)
  endif()
endif()
