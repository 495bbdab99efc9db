#include "harness/protocol/counterexample_json.h"

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <utility>

#include "checkers/support/events.h"

namespace qqc::protocol {
namespace {

constexpr std::string_view kFormatName = "qqc-counterexample";
constexpr std::array<std::string_view, 3> kSeverityNames = {"violation", "expected", "undecided"};
constexpr int64_t kLargestThread = 1023;
constexpr int64_t kLargestCount = std::numeric_limits<uint32_t>::max();

// A JSON value that knows the name of its field, for errors.
class Field {
 public:
  Field(const OrderedJson& json, std::string name) : json_(&json), name_(std::move(name)) {}

  [[noreturn]] void Fail(const std::string& problem) const { throw BadField{name_, problem}; }
  const OrderedJson& json() const { return *json_; }
  bool Has(const char* key) const { return json_->is_object() && json_->contains(key); }

  Field Member(const char* key) const {
    if (!json_->is_object()) Fail("must be an object");
    if (!Has(key)) Fail(std::string("lacks \"") + key + "\"");
    return {json_->at(key), key};
  }
  std::vector<Field> Items() const {
    if (!json_->is_array()) Fail("must be a list");
    std::vector<Field> items;
    for (const OrderedJson& item : *json_) items.emplace_back(item, name_);
    return items;
  }
  std::string Text() const {
    if (!json_->is_string()) Fail("must be a string");
    return json_->get<std::string>();
  }
  std::string TextOr(const char* key) const { return Has(key) ? Member(key).Text() : ""; }
  int64_t Integer(int64_t min = INT64_MIN, int64_t max = INT64_MAX) const {
    if (!json_->is_number_integer()) Fail("must hold integers");
    const auto number = json_->get<int64_t>();
    if (number < min || number > max || (json_->is_number_unsigned() && number < 0)) {
      Fail("holds " + json_->dump() + ", which is out of range");
    }
    return number;
  }
  bool Flag() const {
    if (!json_->is_boolean()) Fail("must be true or false");
    return json_->get<bool>();
  }
  uint32_t Count(int64_t max = kLargestCount) const {
    return static_cast<uint32_t>(Integer(0, max));
  }
  Value AsValue() const {
    if (json_->is_null()) return Value::Nil();
    return json_->is_boolean() ? Value::Bool(json_->get<bool>()) : Value::Int(Integer());
  }
  std::optional<Value> ValueIfAny(const char* key) const {
    return Has(key) ? std::optional(Member(key).AsValue()) : std::nullopt;
  }

 private:
  const OrderedJson* json_;
  std::string name_;
};

OrderedJson ValueToJson(Value value) {
  if (value.is_nil()) return nullptr;
  if (value.kind() == Value::Kind::kBool) return value.number() != 0;
  return value.number();
}

OrderedJson CallsToJson(const std::vector<NamedCall>& calls) {
  OrderedJson list = OrderedJson::array();
  for (const NamedCall& call : calls) {
    OrderedJson entry = OrderedJson::array({call.method});
    for (const int64_t argument : call.arguments) entry.push_back(argument);
    list.push_back(std::move(entry));
  }
  return list;
}

std::vector<NamedCall> CallsFromJson(const Field& list) {
  std::vector<NamedCall> calls;
  for (const Field& entry : list.Items()) {
    const std::vector<Field> parts = entry.Items();
    if (parts.empty()) entry.Fail("holds a call without a name");
    NamedCall& call = calls.emplace_back();
    call.method = parts[0].Text();
    for (size_t i = 1; i < parts.size(); ++i) {
      call.arguments.push_back(parts[i].Integer(INT32_MIN, INT32_MAX));
    }
  }
  return calls;
}

OrderedJson HistoryToJson(const History& history, SpecKind spec) {
  OrderedJson list = OrderedJson::array();
  support::ForEachEvent(history, [&](OperationId id, bool is_call) {
    const Operation& operation = history.operations[id];
    const support::Payload payload = support::ExactPayload(operation, is_call);
    OrderedJson event = {{"process", operation.process},
                         {"type", support::EventTypeName(is_call)},
                         {"f", MethodName(history, spec, operation.method)}};
    if (!history.objects.empty()) event["key"] = ValueToJson(history.objects[operation.object]);
    event["value"] =
        payload.second
            ? OrderedJson::array({ValueToJson(payload.value), ValueToJson(*payload.second)})
            : ValueToJson(payload.value);
    if (payload.result) event["result"] = ValueToJson(*payload.result);
    list.push_back(std::move(event));
  });
  return list;
}

History HistoryFromJson(const Field& list, SpecKind spec) {
  support::ExactDecoder decoder(spec);
  for (const Field& event : list.Items()) {
    const auto process = static_cast<int32_t>(event.Member("process").Count(kLargestThread));
    const Field value = event.Member("value");
    const std::string type = event.Member("type").Text();
    const Operation* const open = decoder.OpenCall(process);
    if (type == support::EventTypeName(/*is_call=*/true)) {
      if (open != nullptr) list.Fail("has a second call on a busy process");
      const Field name = event.Member("f");
      const std::optional<Method> method = decoder.FindMethod(name.Text());
      if (!method) name.Fail("names the unknown operation \"" + name.Text() + "\"");
      const bool is_pair = value.json().is_array() && value.json().size() == 2;
      support::Payload payload = {is_pair ? value.Items()[0].AsValue() : value.AsValue()};
      if (is_pair) payload.second = value.Items()[1].AsValue();
      decoder.Call(process, *method, payload, event.ValueIfAny("key"));
    } else if (type == support::EventTypeName(/*is_call=*/false)) {
      if (open == nullptr) list.Fail("has a return without a call");
      // Arguments that it repeats are not read again.
      decoder.Return(process, {.value = open->argument.is_nil() ? value.AsValue() : Value::Nil(),
                               .result = event.ValueIfAny("result")});
    } else {
      list.Fail("has an event of the unknown type \"" + type + "\"");
    }
  }
  return std::move(decoder).Finish();
}

void CheckFormat(const Field& file) {
  if (!file.Has("format") || file.json().at("format") != kFormatName) {
    file.Fail("is not a qqc counterexample");
  }
  const Field version = file.Member("version");
  if (version.Integer(1) > kCounterexampleVersion) {
    version.Fail("is " + version.json().dump() +
                 ": a newer qqc wrote this file, and this one reads up to version " +
                 std::to_string(kCounterexampleVersion));
  }
}

Schedule ScheduleFromJson(const Field& field) {
  Schedule schedule;
  for (const Field& slice : field.Member("slices").Items()) {
    const std::vector<Field> pair = slice.Items();
    if (pair.size() != 2) slice.Fail("must hold pairs of a thread and a number of steps");
    schedule.slices.push_back(
        {pair[0].Count(kLargestThread), static_cast<uint32_t>(pair[1].Integer(1, kLargestCount))});
  }
  for (const Field& choice : field.Member("choices").Items()) {
    schedule.choices.push_back(choice.Count());
  }
  Environment& environment = schedule.environment;
  environment.reuse_memory = field.Member("reuse_memory").Flag();
  // Version 1 has none of the rest.
  const auto flag = [&](const char* key) { return field.Has(key) && field.Member(key).Flag(); };
  environment.dirty_memory = flag("dirty_memory");
  schedule.volatile_is_atomic = flag("volatile_is_atomic");
  if (field.Has("loop_turns"))
    environment.loop_turns = field.Member("loop_turns").Count(Environment::kMostLoopTurns);
  if (!field.Has("switch_points")) return schedule;
  const Field points = field.Member("switch_points");
  for (const Field& point : points.Items())
    environment.switch_points.push_back(static_cast<SourceId>(point.Count(UINT16_MAX)));
  if (!std::ranges::is_sorted(environment.switch_points)) points.Fail("must be in rising order");
  return schedule;
}

void ReadVerdict(const Field& verdict, Counterexample& result) {
  result.kind = verdict.Member("kind").Text();
  result.assuming = verdict.TextOr("assuming");
  result.cause = verdict.Member("cause").Text();
  result.reason = verdict.Member("reason").Text();
  const Field severity = verdict.Member("severity");
  const auto* const name = std::ranges::find(kSeverityNames, severity.Text());
  if (name == kSeverityNames.end()) severity.Fail("must be violation, expected or undecided");
  result.severity = static_cast<Severity>(name - kSeverityNames.begin());
  const int64_t last_operation = std::ssize(result.history.operations) - 1;
  for (const Field& id : verdict.Member("culprits").Items()) {
    result.culprits.push_back(id.Count(last_operation));
  }
  for (const Field& id : verdict.Member("partial_witness").Items()) {
    result.partial_witness.push_back(id.Integer(-1, last_operation));
  }
}

}  // namespace

OrderedJson CounterexampleToJson(const Counterexample& counterexample) {
  const Counterexample& c = counterexample;
  OrderedJson json = {{"format", kFormatName}, {"version", c.version}, {"target", c.target}};
  if (c.source != TargetSource{}) {
    json["source"] = {{"file", c.source.file},
                      {"flags", c.source.flags},
                      {"directory", c.source.directory},
                      {"binary", c.source.binary}};
  }
  json["verdict"] = {{"kind", c.kind},
                     {"assuming", c.assuming},
                     {"cause", c.cause},
                     {"severity", kSeverityNames[static_cast<size_t>(c.severity)]},
                     {"reason", c.reason},
                     {"culprits", c.culprits},
                     {"partial_witness", c.partial_witness}};
  json["size"] = {{"operations", c.size.operations},
                  {"threads", c.size.threads},
                  {"preemptions", c.size.preemptions},
                  {"steps", c.size.steps}};
  OrderedJson threads = OrderedJson::array();
  for (const auto& calls : c.scenario.threads) threads.push_back(CallsToJson(calls));
  json["scenario"] = {{"prefix", CallsToJson(c.scenario.prefix)},
                      {"threads", threads},
                      {"drain", CallsToJson(c.scenario.drain)}};
  OrderedJson slices = OrderedJson::array();
  for (const Slice& slice : c.schedule.slices) slices.push_back({slice.thread, slice.steps});
  const Environment& environment = c.schedule.environment;
  json["schedule"] = {{"slices", slices},
                      {"choices", c.schedule.choices},
                      {"reuse_memory", environment.reuse_memory},
                      {"dirty_memory", environment.dirty_memory},
                      {"loop_turns", environment.loop_turns},
                      {"switch_points", environment.switch_points},
                      {"volatile_is_atomic", c.schedule.volatile_is_atomic}};
  if (c.spec) {
    json["spec"] = SpecName(*c.spec);
    json["history"] = HistoryToJson(c.history, *c.spec);
  }
  return json;
}

Counterexample CounterexampleFromJson(const OrderedJson& json) {
  const Field file(json, "");
  CheckFormat(file);
  Counterexample result;
  result.version = static_cast<int>(file.Member("version").Integer());
  result.target = file.Member("target").Text();
  if (file.Has("source")) {
    const Field source = file.Member("source");
    result.source.file = source.TextOr("file");
    result.source.directory = source.TextOr("directory");
    result.source.binary = source.TextOr("binary");
    for (const Field& flag : source.Member("flags").Items()) {
      result.source.flags.push_back(flag.Text());
    }
  }
  const Field size = file.Member("size");
  result.size = {size.Member("operations").Count(), size.Member("threads").Count(),
                 size.Member("preemptions").Count(), size.Member("steps").Count()};
  const Field scenario = file.Member("scenario");
  result.scenario.prefix = CallsFromJson(scenario.Member("prefix"));
  for (const Field& calls : scenario.Member("threads").Items()) {
    result.scenario.threads.push_back(CallsFromJson(calls));
  }
  result.scenario.drain = CallsFromJson(scenario.Member("drain"));
  result.schedule = ScheduleFromJson(file.Member("schedule"));
  if (file.Has("spec") || file.Has("history")) {
    const Field spec = file.Member("spec");
    result.spec =
        spec.Text() == SpecName(SpecKind::kCustom) ? SpecKind::kCustom : ParseSpecKind(spec.Text());
    if (!result.spec) spec.Fail("names an unknown specification");
    result.history = HistoryFromJson(file.Member("history"), *result.spec);
  }
  ReadVerdict(file.Member("verdict"), result);
  return result;
}

}  // namespace qqc::protocol
