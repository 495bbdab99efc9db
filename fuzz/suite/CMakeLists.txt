# The faulty structures that the search is measured on. suite.tsv lists them.
foreach(name IN ITEMS classics held_out mutations paper)
  qqc_target_binary(suite_${name} SOURCES ${name}.cc OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/suite)
  set_target_properties(suite_${name} PROPERTIES EXCLUDE_FROM_ALL ON)
  add_dependencies(benchmarks suite_${name})
endforeach()
