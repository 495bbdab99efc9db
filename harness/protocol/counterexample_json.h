// A counterexample as a JSON value, for the files and the messages that hold one.
#ifndef QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_JSON_H_
#define QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_JSON_H_

#include <nlohmann/json.hpp>
#include <string>

#include "harness/protocol/counterexample.h"

namespace qqc::protocol {

using OrderedJson = nlohmann::ordered_json;

// Thrown by CounterexampleFromJson.
struct BadField {
  std::string name;
  std::string problem;
};

OrderedJson CounterexampleToJson(const Counterexample& counterexample);
Counterexample CounterexampleFromJson(const OrderedJson& json);

// On one line, with invalid UTF-8 replaced.
std::string CompactJson(const OrderedJson& json);

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_JSON_H_
