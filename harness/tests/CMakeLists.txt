if(NOT QQC_BUILD_TESTS)
  return()
endif()

add_subdirectory(commands)
add_subdirectory(runtime)
add_subdirectory(promises)
