if(NOT QQC_BUILD_BENCHMARKS OR NOT QQC_BUILD_TARGETS)
  return()
endif()

# Relacy predates C++20 and sized deallocation.
add_executable(relacy_workloads EXCLUDE_FROM_ALL relacy_workloads.cc)
set_target_properties(relacy_workloads PROPERTIES CXX_STANDARD 17
                      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/suite)
target_compile_options(relacy_workloads PRIVATE ${QQC_WARNINGS} -O2 -fno-sized-deallocation)
add_dependencies(benchmarks relacy_workloads)

qqc_benchmark(search_benchmark SOURCES search_benchmark.cc DEPS qqc_launch absl::flags_parse)
qqc_benchmark(throughput_benchmark SOURCES throughput_benchmark.cc
              DEPS qqc_launch absl::flags_parse)
foreach(name IN ITEMS search_benchmark throughput_benchmark)
  target_compile_definitions(${name} PRIVATE QQC_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                             QQC_BINARY_DIR="${PROJECT_BINARY_DIR}")
endforeach()
