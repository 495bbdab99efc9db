find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

add_subdirectory(base)
add_subdirectory(protocol)
add_subdirectory(runtime)
add_subdirectory(tool)
add_subdirectory(tests)
add_subdirectory(bench)
