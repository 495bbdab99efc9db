qqc_library(qqc_checkers SOURCES overtaking.cc DEPS absl::strings absl::flat_hash_map absl::statusor)
add_library(qqc::checkers ALIAS qqc_checkers)
add_subdirectory(internal/fast)
