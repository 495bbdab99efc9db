# `cmake --install` and the Debian package. The layout below the prefix is fixed, because the
# command finds the rest relative to itself (harness/tool/launch/installation.cc).

foreach(library IN ITEMS checkers formats structures)
  set_target_properties(qqc_${library} PROPERTIES EXPORT_NAME ${library})
  install(TARGETS qqc_${library} EXPORT qqcLibraries ARCHIVE DESTINATION lib/qqc
          INCLUDES DESTINATION include/qqc)
endforeach()
install(DIRECTORY checkers DESTINATION include/qqc FILES_MATCHING PATTERN "*.h"
        PATTERN internal EXCLUDE PATTERN support EXCLUDE PATTERN testing EXCLUDE PATTERN testdata EXCLUDE)
install(DIRECTORY structures DESTINATION include/qqc FILES_MATCHING PATTERN "*.h"
        PATTERN "*test*" EXCLUDE)

if(TARGET qqc_runtime)
  install(TARGETS qqc DESTINATION bin)
  install(TARGETS qqc_runtime qqc_instrument DESTINATION lib/qqc)
  install(DIRECTORY harness/include/qqc DESTINATION include FILES_MATCHING PATTERN "*.h")
endif()
install(DIRECTORY docs DESTINATION share/doc/qqc OPTIONAL)
install(FILES README.md CONTRIBUTING.md DESTINATION share/doc/qqc OPTIONAL)

include(CMakePackageConfigHelpers)
write_basic_package_version_file(${PROJECT_BINARY_DIR}/package/qqcConfigVersion.cmake
                                 COMPATIBILITY SameMajorVersion)
install(EXPORT qqcLibraries NAMESPACE qqc:: DESTINATION lib/cmake/qqc)
install(FILES cmake/qqcConfig.cmake ${PROJECT_BINARY_DIR}/package/qqcConfigVersion.cmake
              cmake/add_target.cmake cmake/instrumentation_flags.txt cmake/swap_compiler.sh
        DESTINATION lib/cmake/qqc)

set(CPACK_GENERATOR DEB)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_MAINTAINER "The qqc project")
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "qqc runs C++ data structures under a deterministic scheduler that libFuzzer drives,
checks every history, and keeps minimized counterexamples that can be replayed.")
# The development packages bring the shared libraries with them.
set(CPACK_DEBIAN_PACKAGE_DEPENDS
    "clang-19, llvm-19, libabsl-dev, libboost-context-dev, libsimdjson-dev, libatomic1")
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "cmake (>= 3.25), lld-19")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "catch2, gdb")
include(CPack)

if(QQC_BUILD_TESTS AND QQC_BUILD_TARGETS AND TARGET qqc_runtime)
  foreach(route IN ITEMS installed fetched)
    add_test(NAME package_${route}_test COMMAND ${CMAKE_CURRENT_LIST_DIR}/package_test.sh ${route}
                                                ${PROJECT_SOURCE_DIR} ${PROJECT_BINARY_DIR})
    set_tests_properties(package_${route}_test PROPERTIES TIMEOUT 1200)
  endforeach()
  # The longest test starts first.
  set_tests_properties(package_fetched_test PROPERTIES COST 1000)
endif()
