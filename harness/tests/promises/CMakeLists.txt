# The name of a folder is that of the release whose programs and files it keeps.
foreach(release IN ITEMS 0.1.0)
  qqc_test(promises_${release}_library_test SOURCES ${release}/library.cc
           DEPS qqc::checkers qqc::formats qqc::structures Threads::Threads)
  # The file is never edited, so a new warning must not stop the build.
  target_compile_options(promises_${release}_library_test PRIVATE -Wno-error)

  if(QQC_BUILD_TARGETS)
    qqc_test(promises_${release}_test SOURCES promises_test.cc DEPS nlohmann_json::nlohmann_json
             NEEDS product)
    target_compile_definitions(promises_${release}_test PRIVATE
                               QQC_RELEASE_DIR="${CMAKE_CURRENT_SOURCE_DIR}/${release}")
  endif()
endforeach()
