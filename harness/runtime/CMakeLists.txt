# The runtime of a target binary: main(), libFuzzer, the scheduler and its hooks. It is a shared
# library, so that its globals are apart from those of the code under test, which are put back
# after each execution, and so that it never shares an inline function with that code.
find_package(Boost 1.74 REQUIRED COMPONENTS context)
find_program(QQC_SYMBOLIZER NAMES llvm-symbolizer-19 llvm-symbolizer REQUIRED)
execute_process(
  COMMAND ${CMAKE_CXX_COMPILER} -print-file-name=libclang_rt.fuzzer_no_main-x86_64.a
  OUTPUT_VARIABLE libfuzzer OUTPUT_STRIP_TRAILING_WHITESPACE)
if(NOT EXISTS "${libfuzzer}")
  message(FATAL_ERROR "qqc needs clang's libFuzzer (Debian: libclang-rt-19-dev)")
endif()

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX _test.cc)

add_library(qqc_runtime SHARED ${sources})
target_include_directories(qqc_runtime PRIVATE ${PROJECT_SOURCE_DIR} ../include)
target_compile_definitions(qqc_runtime PRIVATE QQC_SYMBOLIZER="${QQC_SYMBOLIZER}")
target_compile_options(qqc_runtime PRIVATE ${QQC_WARNINGS} -O2 -mcx16 -msse4.2 -mpopcnt
  -fvisibility=hidden -fvisibility-inlines-hidden -fno-semantic-interposition -fno-plt
  -mno-red-zone -fno-omit-frame-pointer -fno-c++-static-destructors -U_FORTIFY_SOURCE
  # A wide load of fields that were just stored one by one has to wait for them.
  -fno-slp-vectorize -momit-leaf-frame-pointer)
target_link_libraries(qqc_runtime PRIVATE qqc_protocol absl::time absl::inlined_vector
  absl::flat_hash_set Boost::context ${libfuzzer})
target_link_options(qqc_runtime PRIVATE -Wl,-z,now -Wl,-z,defs
  -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(qqc_runtime PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map
  UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
# The hot path is one unit, so that it inlines across files.
foreach(source IN LISTS sources)
  if(source MATCHES "/runtime/(core|hooks|memory|threads|workload)/[^/]*$")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP execution)
  elseif(source MATCHES "/runtime/(explain|judge)/[^/]*$")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP judging)
  elseif(source MATCHES "/runtime/search/")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP search)
  else()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP jobs)
  endif()
endforeach()

qqc_test(judge_test
  SOURCES judge/properties_test.cc judge/quick_linearization.cc judge/verdict_cache.cc
  DEPS qqc_checkers_testing)
qqc_test(race_test SOURCES memory/race_test.cc memory/race_detector.cc core/call_stack.cc core/address_space.cc)
