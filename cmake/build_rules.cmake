# How the project's own libraries, tests and benchmarks are declared.

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2" CACHE STRING "Flags of a release build" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
# With each library and test in one unit, a name that two of its files define does not compile.
if(QQC_UNITY_BUILD)
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()

find_program(QQC_LLD ld.lld-19)
if(PROJECT_IS_TOP_LEVEL AND have_clang_19 AND QQC_LLD)
  add_link_options(-fuse-ld=lld)
endif()

# Another project is not shown our warnings, and another compiler's do not stop the build.
set(QQC_WARNINGS "")
if(PROJECT_IS_TOP_LEVEL)
  list(APPEND QQC_WARNINGS -Wall -Wextra -Wconversion)
  if(have_clang_19)
    list(APPEND QQC_WARNINGS -Werror)
  endif()
endif()

find_package(absl REQUIRED)
find_package(Threads REQUIRED)

# qqc_library(NAME SOURCES file... [DEPS target...])
function(qqc_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;DEPS")
  add_library(${name} STATIC ${arg_SOURCES})
  target_include_directories(${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
  target_compile_features(${name} PUBLIC cxx_std_20)
  target_compile_options(${name} PRIVATE ${QQC_WARNINGS} -fno-semantic-interposition)
  target_link_libraries(${name} PUBLIC ${arg_DEPS})
  # A linker takes from an archive only what it lacks, so it would miss a function that two files
  # define. Without unity, all of the library is therefore linked once.
  if(PROJECT_IS_TOP_LEVEL AND NOT QQC_UNITY_BUILD)
    add_custom_command(TARGET ${name} POST_BUILD
      COMMAND ${CMAKE_LINKER} -r --whole-archive $<TARGET_FILE:${name}> -o ${name}.whole
      COMMAND ${CMAKE_COMMAND} -E rm ${name}.whole)
    # Two thirds of a small file's time would go into other libraries' headers.
    list(LENGTH arg_SOURCES count)
    if(count GREATER 3)
      target_precompile_headers(${name} PRIVATE <algorithm> <chrono> <filesystem> <fstream>
        <functional> <map> <span> <variant> <absl/container/flat_hash_map.h>
        <absl/status/statusor.h> <absl/strings/str_cat.h> <absl/strings/str_format.h>)
      if(CLI11::CLI11 IN_LIST arg_DEPS)
        target_precompile_headers(${name} PRIVATE <CLI/App.hpp> <nlohmann/json.hpp>)
      endif()
    endif()
  endif()
endfunction()

if(QQC_BUILD_TESTS)
  enable_testing()
  find_package(Catch2 2 REQUIRED)
  add_library(qqc_test_main STATIC ${CMAKE_CURRENT_LIST_DIR}/test_main.cc)
  set(QQC_SKIP_STATUS 77)
  target_compile_definitions(qqc_test_main PRIVATE QQC_SKIP_STATUS=${QQC_SKIP_STATUS})
  target_include_directories(qqc_test_main PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(qqc_test_main PRIVATE -O0 -fno-sanitize=all)
  target_link_libraries(qqc_test_main PUBLIC Catch2::Catch2)
  add_custom_target(sanitized_tests)
endif()

# qqc_test(NAME [SANITIZE] SOURCES file... [DEPS target...] [NEEDS target...] [MAY_SKIP tag...])
# One Catch2 binary and one ctest. NEEDS names the programs that the test runs. With SANITIZE,
# `./dev sanitize` runs it too, so it must use no fibers, no target binary and no runtime library.
# The cases with a tag in MAY_SKIP are a ctest of their own, NAME_TAG: see checkers/testing/skip.h.
function(qqc_test name)
  if(NOT QQC_BUILD_TESTS)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 arg "SANITIZE" "" "SOURCES;DEPS;NEEDS;MAY_SKIP")
  add_executable(${name} ${arg_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  # Tests take far longer to optimize than to run.
  target_compile_options(${name} PRIVATE ${QQC_WARNINGS} -O0)
  target_compile_definitions(${name} PRIVATE QQC_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                             QQC_BINARY_DIR="${PROJECT_BINARY_DIR}")
  target_link_libraries(${name} PRIVATE qqc_test_main ${arg_DEPS})
  if(arg_NEEDS)
    add_dependencies(${name} ${arg_NEEDS})
  endif()
  set(tests ${name})
  set(others "")
  foreach(tag IN LISTS arg_MAY_SKIP)
    add_test(NAME ${name}_${tag} COMMAND ${name} --warn NoTests [${tag}])
    list(APPEND tests ${name}_${tag})
    string(APPEND others ~[${tag}])
  endforeach()
  add_test(NAME ${name} COMMAND ${name} ${others})
  set_tests_properties(${tests} PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE ${QQC_SKIP_STATUS})
  if(arg_SANITIZE)
    if(arg_NEEDS)
      message(FATAL_ERROR "${name} has SANITIZE, so it may run no other program of this build")
    endif()
    set_tests_properties(${tests} PROPERTIES LABELS sanitize)
    add_dependencies(sanitized_tests ${name})
  endif()
endfunction()

if(QQC_BUILD_BENCHMARKS)
  add_custom_target(benchmarks)
endif()

# qqc_benchmark(NAME SOURCES file... [DEPS target...]): built by `benchmarks`, into bench/.
function(qqc_benchmark name)
  if(NOT QQC_BUILD_BENCHMARKS)
    return()
  endif()
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "SOURCES;DEPS")
  add_executable(${name} EXCLUDE_FROM_ALL ${arg_SOURCES})
  target_include_directories(${name} PRIVATE ${PROJECT_SOURCE_DIR})
  target_compile_options(${name} PRIVATE ${QQC_WARNINGS})
  target_link_libraries(${name} PRIVATE ${arg_DEPS})
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
  add_dependencies(benchmarks ${name})
endfunction()
