find_package(CLI11 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

add_subdirectory(protocol)
add_subdirectory(launch)
add_subdirectory(corpus)
add_subdirectory(report)
add_subdirectory(check)
add_subdirectory(cli)
