# The harness inside another project (FetchContent or add_subdirectory). It gets a build of its own,
# so that it has clang 19 and its usual flags whatever that project uses. It is built only when
# something depends on qqc::qqc or qqc::runtime.

find_program(QQC_CLANG clang++-19)
if(NOT QQC_CLANG)
  message(STATUS "qqc: without clang++-19 there are only the checkers and the structures")
  return()
endif()

set(QQC_HARNESS_CMAKE_ARGS "" CACHE STRING "More arguments for configuring the harness")
set(harness ${PROJECT_BINARY_DIR}/harness)
include(ExternalProject)
ExternalProject_Add(qqc_harness
  SOURCE_DIR ${PROJECT_SOURCE_DIR}
  BINARY_DIR ${harness}
  CMAKE_ARGS -DCMAKE_CXX_COMPILER=${QQC_CLANG} -DCMAKE_CXX_FLAGS= -DQQC_BUILD_TESTS=OFF
             -DQQC_BUILD_BENCHMARKS=OFF -DQQC_BUILD_TARGETS=${QQC_BUILD_TARGETS}
             ${QQC_HARNESS_CMAKE_ARGS}
  CMAKE_CACHE_ARGS "-DCMAKE_PREFIX_PATH:STRING=${CMAKE_PREFIX_PATH}"
  INSTALL_COMMAND ""
  BUILD_ALWAYS ON
  BUILD_BYPRODUCTS ${harness}/qqc ${harness}/lib/libqqc_runtime.so
                   ${harness}/lib/libqqc_instrument.so
  EXCLUDE_FROM_ALL ON)

add_executable(qqc::qqc IMPORTED GLOBAL)
set_target_properties(qqc::qqc PROPERTIES IMPORTED_LOCATION ${harness}/qqc)
add_library(qqc::runtime SHARED IMPORTED GLOBAL)
set_target_properties(qqc::runtime PROPERTIES
  IMPORTED_LOCATION ${harness}/lib/libqqc_runtime.so
  QQC_PASS ${harness}/lib/libqqc_instrument.so
  QQC_PASS_TARGET qqc_harness
  INTERFACE_INCLUDE_DIRECTORIES ${PROJECT_SOURCE_DIR}/harness/include)
add_dependencies(qqc::qqc qqc_harness)
add_dependencies(qqc::runtime qqc_harness)
