// The stored form of a TargetState. A field's name here is its name in the file.
#include <nlohmann/json.hpp>
#include <stdexcept>

#include "harness/protocol/json.h"
#include "harness/tool/store/state.h"

namespace qqc::tool::store {
namespace {

// Lists each record's fields once, for both directions.
template <class Record, class Visitor>
void VisitStateFields(Record& record, Visitor visit) {
  using Plain = std::remove_const_t<Record>;
#define QQC_FIELD(name) visit(#name, record.name)
  if constexpr (std::is_same_v<Plain, protocol::ClaimInfo>) {
    QQC_FIELD(property), QQC_FIELD(assuming), QQC_FIELD(known_to_break);
  } else if constexpr (std::is_same_v<Plain, protocol::TargetInfo>) {
    QQC_FIELD(name), QQC_FIELD(spec), QQC_FIELD(summary), QQC_FIELD(claims);
  } else if constexpr (std::is_same_v<Plain, protocol::Size>) {
    QQC_FIELD(operations), QQC_FIELD(threads), QQC_FIELD(preemptions), QQC_FIELD(steps);
  } else if constexpr (std::is_same_v<Plain, FindingRecord>) {
    QQC_FIELD(file), QQC_FIELD(cause), QQC_FIELD(kind), QQC_FIELD(assuming), QQC_FIELD(severity);
    QQC_FIELD(status), QQC_FIELD(size), QQC_FIELD(reason), QQC_FIELD(history), QQC_FIELD(strategy);
    QQC_FIELD(executions), QQC_FIELD(seconds), QQC_FIELD(minimize_seconds), QQC_FIELD(found_at);
    QQC_FIELD(campaign);
  } else if constexpr (std::is_same_v<Plain, Totals>) {
    QQC_FIELD(executions), QQC_FIELD(judged), QQC_FIELD(steps), QQC_FIELD(restarts);
    QQC_FIELD(worker_seconds), QQC_FIELD(executions_by_strategy);
  } else if constexpr (std::is_same_v<Plain, SeriesPoint>) {
    QQC_FIELD(worker_seconds), QQC_FIELD(executions), QQC_FIELD(histories);
  } else {
    QQC_FIELD(info), QQC_FIELD(campaign), QQC_FIELD(condition), QQC_FIELD(assume), QQC_FIELD(error);
    QQC_FIELD(undecided), QQC_FIELD(warnings), QQC_FIELD(updated_at), QQC_FIELD(totals);
    QQC_FIELD(findings), QQC_FIELD(build), QQC_FIELD(histories), QQC_FIELD(series);
  }
#undef QQC_FIELD
}

const char* StoredName(protocol::Severity severity) { return FindingSeverityName(severity); }
const char* StoredName(FindingStatus status) { return FindingStatusName(status); }
constexpr int StoredNameCount(protocol::Severity) {
  return static_cast<int>(protocol::Severity::kUndecided) + 1;
}
constexpr int StoredNameCount(FindingStatus) {
  return static_cast<int>(FindingStatus::kUnconfirmed) + 1;
}

template <class T>
concept StoredAsList = std::is_same_v<T, std::vector<typename T::value_type>>;

template <class T>
nlohmann::json WriteStateField(const T& value) {
  if constexpr (std::is_enum_v<T>) {
    return StoredName(value);
  } else if constexpr (std::is_same_v<T, protocol::HistorySample>) {
    return value.Encode();
  } else if constexpr (std::is_same_v<T, std::optional<std::string>>) {
    return value ? nlohmann::json(*value) : nlohmann::json();
  } else if constexpr (StoredAsList<T>) {
    nlohmann::json list = nlohmann::json::array();
    for (const auto& element : value) list.push_back(WriteStateField(element));
    return list;
  } else if constexpr (std::is_aggregate_v<T>) {
    nlohmann::json object;
    VisitStateFields(
        value, [&](const char* name, const auto& field) { object[name] = WriteStateField(field); });
    return object;
  } else {
    return value;
  }
}

// Throws, as the JSON library does, if the value has another form.
template <class T>
void ReadStateField(const nlohmann::json& json, T& value) {
  if constexpr (std::is_enum_v<T>) {
    for (int index = 0; index < StoredNameCount(T{}); ++index) {
      value = static_cast<T>(index);
      if (json.get<std::string>() == StoredName(value)) return;
    }
    throw std::invalid_argument("unknown name " + json.dump());
  } else if constexpr (std::is_same_v<T, protocol::HistorySample>) {
    absl::StatusOr<protocol::HistorySample> sample =
        protocol::HistorySample::Decode(json.get<std::string>());
    if (!sample.ok()) throw std::invalid_argument(std::string(sample.status().message()));
    value = *std::move(sample);
  } else if constexpr (std::is_same_v<T, std::optional<std::string>>) {
    if (!json.is_null()) value = json.get<std::string>();
  } else if constexpr (StoredAsList<T>) {
    for (const nlohmann::json& element : json.get_ref<const nlohmann::json::array_t&>()) {
      ReadStateField(element, value.emplace_back());
    }
  } else if constexpr (std::is_aggregate_v<T>) {
    VisitStateFields(value,
                     [&](const char* name, auto& field) { ReadStateField(json.at(name), field); });
  } else {
    json.get_to(value);
  }
}

}  // namespace

std::string EncodeState(const TargetState& state) {
  nlohmann::json json = WriteStateField(state);
  json["version"] = kStateVersion;
  return protocol::CompactJson(json) + "\n";
}

absl::StatusOr<TargetState> DecodeState(std::string_view text) {
  try {
    const nlohmann::json json = nlohmann::json::parse(text);
    if (const int version = json.at("version").get<int>(); version > kStateVersion) {
      return absl::UnimplementedError("a newer qqc wrote this campaign state (version " +
                                      std::to_string(version) + ")");
    }
    TargetState state;
    ReadStateField(json, state);
    return state;
  } catch (const std::exception& error) {
    constexpr size_t kLongestCause = 200;
    return absl::DataLossError("the campaign state is damaged: " +
                               std::string(error.what()).substr(0, kLongestCause));
  }
}

}  // namespace qqc::tool::store
