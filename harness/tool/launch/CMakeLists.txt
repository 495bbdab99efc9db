qqc_library(qqc_launch
  SOURCES cache.cc compile.cc compiler_flags.cc disassembly.cc installation.cc process.cc
          relocate.cc rerun.cc resolve.cc stop_signals.cc unseen_code.cc warning_printer.cc
          watched_worker.cc worker.cc
  DEPS qqc_base qqc_protocol absl::statusor absl::strings)

set(flags_file ${PROJECT_SOURCE_DIR}/cmake/instrumentation_flags.txt)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${flags_file})
file(STRINGS ${flags_file} flags)
list(JOIN flags " " flags)
file(REAL_PATH ${CMAKE_CXX_COMPILER} compiler)
cmake_path(GET compiler PARENT_PATH llvm_tools)
target_compile_definitions(qqc_launch PRIVATE QQC_INSTRUMENTATION_FLAGS="${flags}"
                           QQC_LLVM_VERSION="19" QQC_LLVM_TOOLS="${llvm_tools}")

# Marks the build tree for FindInstallation().
file(REAL_PATH ${PROJECT_BINARY_DIR} binary_dir)
file(REAL_PATH ${PROJECT_SOURCE_DIR} source_dir)
file(RELATIVE_PATH way ${binary_dir} ${source_dir})
file(WRITE ${PROJECT_BINARY_DIR}/lib/source_dir.txt "${way}")

qqc_test(launch_test SANITIZE
  SOURCES cache_test.cc compiler_flags_test.cc relocate_test.cc worker_test.cc DEPS qqc_launch)
qqc_test(compile_test SOURCES compile_test.cc unseen_code_test.cc DEPS qqc_launch NEEDS product)
