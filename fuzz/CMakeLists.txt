foreach(name IN ITEMS
    bitonic_counter four_stack inc_dec_counter instrumented_n_stack instrumented_tree_stack
    michael_scott_queue n_counter n_stack ordered_n_stack ordered_tree_stack periodic_counter
    prism_tree_stack proxy tree_counter tree_stack treiber_stack waiting_n_stack)
  qqc_target_binary(${name} SOURCES ${name}.cc)
endforeach()

add_subdirectory(known_bugs)
if(QQC_BUILD_BENCHMARKS)
  add_subdirectory(suite)
endif()

qqc_test(targets_test SOURCES targets_test.cc DEPS qqc_launch NEEDS product MAY_SKIP packaged)
if(TARGET targets_test)
  # Every program directly in this folder is taken for a target binary.
  set_target_properties(targets_test PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/tests)
endif()
