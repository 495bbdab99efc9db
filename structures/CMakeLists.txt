add_library(qqc_structures INTERFACE)
add_library(qqc::structures ALIAS qqc_structures)
target_include_directories(qqc_structures INTERFACE $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>)
target_compile_features(qqc_structures INTERFACE cxx_std_20)
