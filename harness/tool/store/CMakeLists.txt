qqc_library(qqc_corpus
  SOURCES files.cc state.cc state_format.cc store.cc
  DEPS qqc_launch qqc_protocol nlohmann_json::nlohmann_json)

qqc_test(corpus_store_test SOURCES state_test.cc store_test.cc DEPS qqc_corpus)
