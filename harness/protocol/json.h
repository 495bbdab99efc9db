#ifndef QQC_HARNESS_PROTOCOL_JSON_H_
#define QQC_HARNESS_PROTOCOL_JSON_H_

#include <nlohmann/json.hpp>
#include <string>

namespace qqc::protocol {

using OrderedJson = nlohmann::ordered_json;

// On one line, with invalid UTF-8 replaced.
template <class Json>
std::string CompactJson(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_JSON_H_
