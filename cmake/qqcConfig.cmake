# What find_package(qqc) reads. docs/install.md lists what it gives.

if(CMAKE_VERSION VERSION_LESS 3.25)
  set(qqc_FOUND FALSE)
  set(qqc_NOT_FOUND_MESSAGE "qqc needs CMake 3.25 or later")
  return()
endif()

include(CMakeFindDependencyMacro)
find_dependency(absl)
find_dependency(simdjson)
find_dependency(Threads)

cmake_policy(VERSION 3.25)
include(${CMAKE_CURRENT_LIST_DIR}/qqcLibraries.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/add_target.cmake)

get_filename_component(qqc_PREFIX ${CMAKE_CURRENT_LIST_DIR}/../../.. REALPATH)
if(EXISTS ${qqc_PREFIX}/bin/qqc AND NOT TARGET qqc::qqc)
  add_executable(qqc::qqc IMPORTED)
  set_target_properties(qqc::qqc PROPERTIES IMPORTED_LOCATION ${qqc_PREFIX}/bin/qqc)
  add_library(qqc::runtime SHARED IMPORTED)
  set_target_properties(qqc::runtime PROPERTIES
    IMPORTED_LOCATION ${qqc_PREFIX}/lib/qqc/libqqc_runtime.so
    QQC_PASS ${qqc_PREFIX}/lib/qqc/libqqc_instrument.so
    INTERFACE_INCLUDE_DIRECTORIES ${qqc_PREFIX}/include)
endif()
unset(qqc_PREFIX)
