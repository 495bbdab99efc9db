qqc_library(qqc_corpus
  SOURCES files.cc state.cc state_format.cc store.cc
  DEPS qqc_protocol nlohmann_json::nlohmann_json)
