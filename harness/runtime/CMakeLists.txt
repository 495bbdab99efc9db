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

add_library(qqc_runtime SHARED)
add_library(qqc::runtime ALIAS qqc_runtime)
# For qqc_instrument().
set_target_properties(qqc_runtime PROPERTIES QQC_PASS_TARGET qqc_instrument
                      QQC_PASS ${PROJECT_BINARY_DIR}/lib/libqqc_instrument.so)

# qqc_runtime_library(FOLDER SOURCES file... [DEPS target...]): qqc_runtime_FOLDER, a part of it.
function(qqc_runtime_library folder)
  set(name qqc_runtime_${folder})
  qqc_library(${name} ${ARGN})
  target_include_directories(${name} PUBLIC ${PROJECT_SOURCE_DIR}/harness/include)
  # In every build whose runtime is used, as inlining decides where the code under test has its
  # frames. It comes first, since it would turn vectorizing on again.
  if(NOT CMAKE_BUILD_TYPE MATCHES "^(Sanitize|Unoptimized)$")
    target_compile_options(${name} PRIVATE -O2)
  endif()
  target_compile_options(${name} PUBLIC -mcx16 -msse4.2 -mpopcnt PRIVATE
    -fvisibility=hidden -fvisibility-inlines-hidden -fno-plt -mno-red-zone -fno-omit-frame-pointer
    -momit-leaf-frame-pointer -fno-c++-static-destructors -U_FORTIFY_SOURCE
    # QQC_CALL_FROM_DEPTH must not probe the unmapped memory that it jumps over.
    -fno-stack-clash-protection
    # A wide load of fields that were just stored one by one has to wait for them.
    -fno-slp-vectorize)
  target_sources(qqc_runtime PRIVATE $<TARGET_OBJECTS:${name}>)
  target_link_libraries(qqc_runtime PRIVATE ${name})
endfunction()

foreach(folder IN ITEMS core threads memory hooks workload judge search/random search/exhaustive
                        search/guided search/minimize explain jobs)
  add_subdirectory(${folder})
endforeach()

target_link_libraries(qqc_runtime PRIVATE ${libfuzzer})
target_link_options(qqc_runtime PRIVATE -Wl,-z,now -Wl,-z,defs
  -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
set_target_properties(qqc_runtime PROPERTIES
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
