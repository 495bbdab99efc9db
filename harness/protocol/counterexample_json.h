// A counterexample as a JSON value, for the files and the messages that hold one.
#ifndef QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_JSON_H_
#define QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_JSON_H_

#include <string>

#include "harness/protocol/counterexample.h"
#include "harness/protocol/json.h"

namespace qqc::protocol {

// Thrown by CounterexampleFromJson.
struct BadField {
  std::string name;
  std::string problem;
};

OrderedJson CounterexampleToJson(const Counterexample& counterexample);
Counterexample CounterexampleFromJson(const OrderedJson& json);

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_COUNTEREXAMPLE_JSON_H_
