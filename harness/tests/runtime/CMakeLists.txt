set(cases library_cases primitive_cases progress_cases search_cases structure_cases)
foreach(name IN LISTS cases)
  qqc_target_binary(${name} SOURCES ${name}.cc OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()

qqc_test(runtime_test SOURCES cases_test.cc jobs_test.cc search_test.cc DEPS qqc_launch NEEDS ${cases})
