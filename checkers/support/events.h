// A history as a list of events in Jepsen's shape, whatever the syntax around them:
//
//   {"process": 0, "type": "invoke", "f": "push", "value": 1}
//
// This says what each event holds, for history files and for stored counterexamples.
#ifndef QQC_CHECKERS_SUPPORT_EVENTS_H_
#define QQC_CHECKERS_SUPPORT_EVENTS_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::support {

// Calls `visit(id, is_call)` for each call and each return, in time order.
template <typename Visit>
void ForEachEvent(const History& history, Visit visit) {
  constexpr OperationId kNobody = UINT32_MAX;
  std::vector<OperationId> owners(2 * history.operations.size(), kNobody);
  for (OperationId id = 0; id < history.operations.size(); ++id) {
    for (const EventIndex event : {history.operations[id].call, history.operations[id].ret}) {
      if (event == kNeverReturns) continue;
      if (event >= owners.size()) owners.resize(size_t{event} + 1, kNobody);
      owners[event] = id;
    }
  }
  for (size_t event = 0; event < owners.size(); ++event) {
    const OperationId id = owners[event];
    if (id != kNobody) visit(id, history.operations[id].call == event);
  }
}

constexpr const char* EventTypeName(bool is_call) { return is_call ? "invoke" : "ok"; }

// Whether the operation's result is a value, and not a yes or a no about its argument.
bool ReturnsValue(const Operation& operation, SpecKind spec);
// What the return says beyond the call, if anything.
std::optional<Value> AnswerOf(const Operation& operation, SpecKind spec);

// What an event says of an operation's arguments and result.
struct Payload {
  Value value = {};
  std::optional<Value> second = {};  // With it, the "value" field is a pair.
  std::optional<Value> result = {};  // A field of its own.
};

// In a history file, a return's value is its answer if it has one, and else the call's value.
Payload FilePayload(const Operation& operation, SpecKind spec, bool is_call);

// A counterexample keeps every result exactly, for a user's specification too. So a return repeats
// the arguments, and has its result beside them; without arguments the result is the value.
Payload ExactPayload(const Operation& operation, bool is_call);

// Builds a history from events that have an ExactPayload.
class ExactDecoder {
 public:
  explicit ExactDecoder(SpecKind spec) : spec_(spec) {}

  // Nothing if the specification has no such method.
  std::optional<Method> FindMethod(const std::string& name);
  // Null if the process is idle.
  const Operation* OpenCall(int32_t process) const;

  // `process` must be idle for a call, and busy for a return.
  void Call(int32_t process, Method method, const Payload& payload, std::optional<Value> object);
  void Return(int32_t process, const Payload& payload);

  History Finish() && { return std::move(history_); }

 private:
  SpecKind spec_;
  History history_;
  EventIndex events_ = 0;
  std::map<int32_t, OperationId> open_calls_;
};

}  // namespace qqc::support

#endif  // QQC_CHECKERS_SUPPORT_EVENTS_H_
