qqc_library(qqc_store
  SOURCES state.cc state_format.cc store.cc
  DEPS qqc_base qqc_protocol nlohmann_json::nlohmann_json)

qqc_test(store_test SANITIZE SOURCES state_test.cc store_test.cc DEPS qqc_store)
