qqc_library(qqc_protocol
  SOURCES counterexample.cc counterexample_json.cc history_sample.cc messages.cc timeline.cc
  DEPS qqc_base qqc_checkers absl::str_format nlohmann_json::nlohmann_json)

qqc_test(protocol_test SANITIZE SOURCES protocol_test.cc tables_test.cc DEPS qqc_protocol)
