#include "harness/protocol/messages.h"

#include <type_traits>
#include <utility>

#include "harness/protocol/counterexample_json.h"

namespace qqc::protocol {
namespace {

// Both ends come from one build, so a message is just the list of its fields, in order.
template <class Message, class Visitor>
void VisitFields(Message& m, Visitor visit) {
  using Type = std::remove_const_t<Message>;
  if constexpr (std::is_same_v<Type, Request>) {
    visit(m.job, m.target, m.seconds, m.runs, m.seed, m.condition, m.assume, m.keeps_claims,
          m.races, m.allowed_races, m.volatile_is_atomic, m.has_unseen_synchronization,
          m.memory_megabytes, m.strategy, m.threads, m.ops, m.calls, m.stop_at_first, m.minimize,
          m.inputs_dir, m.flight_file, m.known, m.max_ops, m.max_open, m.max_preemptions, m.reduce,
          m.keep_going, m.list_histories, m.file, m.verify, m.recovered_kind, m.recovered_reason,
          m.recovered_at_limit);
  } else if constexpr (std::is_same_v<Type, Size>) {
    visit(m.operations, m.threads, m.preemptions, m.steps);
  } else if constexpr (std::is_same_v<Type, ClaimInfo>) {
    visit(m.property, m.assuming, m.known_to_break);
  } else if constexpr (std::is_same_v<Type, TargetInfo>) {
    visit(m.name, m.spec, m.summary, m.claims);
  } else if constexpr (std::is_same_v<Type, Progress>) {
    visit(m.executions, m.judged, m.steps, m.seconds, m.executions_by_strategy, m.features,
          m.new_histories);
  } else if constexpr (std::is_same_v<Type, TraceStep>) {
    visit(m.thread, m.operation, m.events_before, m.text, m.file, m.line, m.source, m.note,
          m.preempted);
  } else if constexpr (std::is_same_v<Type, TraceOvertaking>) {
    visit(m.slow, m.fast, m.slow_t1, m.fast_t1, m.fast_t2, m.slow_t2);
  } else if constexpr (std::is_same_v<Type, Trace>) {
    visit(m.counterexample, m.steps, m.overtaking);
  } else if constexpr (std::is_same_v<Type, Finding>) {
    visit(m.trace, m.strategy, m.executions, m.seconds, m.minimize_seconds);
  } else if constexpr (std::is_same_v<Type, Explored>) {
    visit(m.complete, m.coverage, m.scenarios, m.executions, m.judged, m.distinct_histories,
          m.violations, m.histories);
  } else if constexpr (std::is_same_v<Type, Replayed>) {
    visit(m.outcome, m.explanation, m.trace, m.reached_limit);
  } else if constexpr (std::is_same_v<Type, NotCovered>) {
    visit(m.sentence, m.leaves_undecided);
  } else if constexpr (std::is_same_v<Type, Done>) {
    visit();
  } else {
    visit(m.message);
  }
}

template <class T>
concept WireScalar = std::is_scalar_v<T> || std::is_same_v<T, std::string>;

template <class T>
OrderedJson ToWire(const T& value) {
  OrderedJson json = OrderedJson::array();
  if constexpr (WireScalar<T>) {
    json = value;
  } else if constexpr (std::is_same_v<T, Counterexample>) {
    json = CounterexampleToJson(value);
  } else if constexpr (std::is_same_v<T, HistorySample>) {
    json = value.Encode();
  } else if constexpr (requires { typename T::mapped_type; }) {
    for (const auto& [key, item] : value) json.push_back(OrderedJson::array({key, ToWire(item)}));
  } else if constexpr (requires { typename T::value_type; }) {
    for (const auto& item : value) json.push_back(ToWire(item));
  } else {
    VisitFields(value, [&](const auto&... fields) { (json.push_back(ToWire(fields)), ...); });
  }
  return json;
}

template <class T>
void FromWire(const OrderedJson& json, T& value) {
  if constexpr (WireScalar<T>) {
    value = json.get<T>();
  } else if constexpr (std::is_same_v<T, Counterexample>) {
    value = CounterexampleFromJson(json);
  } else if constexpr (std::is_same_v<T, HistorySample>) {
    absl::StatusOr<HistorySample> sample = HistorySample::Decode(json.get<std::string>());
    if (!sample.ok()) throw BadField{"new_histories", "is damaged"};
    value = *std::move(sample);
  } else if constexpr (requires { typename T::mapped_type; }) {
    for (const OrderedJson& pair : json) FromWire(pair.at(1), value[pair.at(0).get<std::string>()]);
  } else if constexpr (requires { typename T::value_type; }) {
    for (const OrderedJson& item : json) FromWire(item, value.emplace_back());
  } else {
    VisitFields(value, [&](auto&... fields) {
      if (json.size() != sizeof...(fields)) throw BadField{"the message", "has other fields"};
      [[maybe_unused]] size_t index = 0;
      (FromWire(json.at(index++), fields), ...);
    });
  }
}

template <size_t kIndex = 0>
Reply ReplyFromWire(size_t index, const OrderedJson& json) {
  if constexpr (kIndex == std::variant_size_v<Reply>) {
    throw BadField{"the reply", "is of an unknown kind"};
  } else {
    if (index != kIndex) return ReplyFromWire<kIndex + 1>(index, json);
    Reply reply(std::in_place_index<kIndex>);
    FromWire(json, std::get<kIndex>(reply));
    return reply;
  }
}

template <class Message, class Reader>
absl::StatusOr<Message> DecodeMessage(std::string_view text, Reader read) {
  const std::string preamble = "qqc and the target do not understand each other (rebuild it): ";
  try {
    return read(OrderedJson::parse(text));
  } catch (const OrderedJson::exception& error) {
    return absl::InvalidArgumentError(preamble + error.what());
  } catch (const BadField& bad) {
    return absl::InvalidArgumentError(preamble + bad.name + " " + bad.problem);
  }
}

}  // namespace

std::string EncodeRequest(const Request& request) { return CompactJson(ToWire(request)); }

absl::StatusOr<Request> DecodeRequest(std::string_view text) {
  return DecodeMessage<Request>(text, [](const OrderedJson& json) {
    Request request;
    FromWire(json, request);
    return request;
  });
}

std::string EncodeReply(const Reply& reply) {
  const OrderedJson fields = std::visit([](const auto& message) { return ToWire(message); }, reply);
  return CompactJson(OrderedJson::array({reply.index(), fields}));
}

absl::StatusOr<Reply> DecodeReply(std::string_view text) {
  return DecodeMessage<Reply>(text, [](const OrderedJson& json) {
    return ReplyFromWire(json.at(0).get<size_t>(), json.at(1));
  });
}

}  // namespace qqc::protocol
