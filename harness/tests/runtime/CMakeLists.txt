set(cases access_cases assembly_cases c_container_cases instruction_cases
          library_cases schedule_cases
          primitive_cases progress_cases search_cases structure_cases)
foreach(name IN LISTS cases)
  qqc_target_binary(${name} SOURCES ${name}.cc OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
endforeach()
qqc_target_binary(access_cases_fortified SOURCES access_cases.cc
                  OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_compile_options(access_cases_fortified PRIVATE -O2 -fno-builtin -U_FORTIFY_SOURCE
                       -D_FORTIFY_SOURCE=2 -D_FILE_OFFSET_BITS=64)
list(APPEND cases access_cases_fortified)
# The project enables only C++, whose compiler takes C too.
target_sources(c_container_cases PRIVATE c_containers.c)
set_source_files_properties(c_containers.c PROPERTIES LANGUAGE CXX COMPILE_OPTIONS "-xc;-std=gnu17"
                                                      SKIP_UNITY_BUILD_INCLUSION ON)

qqc_test(random_program_test SOURCES enumeration.cc random_program.cc random_program_test.cc
         DEPS qqc_launch NEEDS product)
qqc_test(runtime_test SOURCES assembly_test.cc cases_test.cc jobs_test.cc search_test.cc
         DEPS qqc_launch NEEDS ${cases})

# The cases of posix_cases.h, under the scheduler and on the real glibc.
set(posix_cases posix_cleanup_cases.cc posix_lock_cases.cc posix_thread_cases.cc)
set_source_files_properties(posix_cleanup_cases.cc PROPERTIES COMPILE_OPTIONS -fno-exceptions
                                                              SKIP_UNITY_BUILD_INCLUSION ON)
foreach(kind IN ITEMS Static Shared)
  string(TOUPPER ${kind} type)
  add_library(prebuilt_${type} ${type} prebuilt_library.cc)
  target_compile_definitions(prebuilt_${type} PRIVATE SLOT=${kind}Slot)
endforeach()
qqc_target_binary(posix_cases SOURCES ${posix_cases} OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
qqc_target_binary(prebuilt_cases SOURCES prebuilt_cases.cc
                  OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})
target_link_libraries(prebuilt_cases PRIVATE prebuilt_STATIC prebuilt_SHARED)
qqc_test(posix_test SOURCES posix_test.cc DEPS qqc_launch NEEDS posix_cases prebuilt_cases)

add_executable(posix_native posix_native.cc ${posix_cases} prebuilt_cases.cc)
target_include_directories(posix_native PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_options(posix_native PRIVATE ${QQC_WARNINGS} -O0 -DQQC_NATIVE -UNDEBUG)
target_link_libraries(posix_native PRIVATE prebuilt_STATIC prebuilt_SHARED Threads::Threads)
add_test(NAME posix_native COMMAND posix_native)
set_tests_properties(posix_native PROPERTIES TIMEOUT 600)
