qqc_library(qqc_base SOURCES files.cc DEPS absl::statusor)

qqc_test(base_test SANITIZE SOURCES files_test.cc DEPS qqc_base)
