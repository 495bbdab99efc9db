#include "checkers/formats/internal/vocabulary.h"

#include <algorithm>
#include <string>

#include "checkers/formats/internal/text.h"
#include "checkers/support/spec_kinds.h"
#include "checkers/support/synonyms.h"

namespace qqc::formats {
namespace {

// Each table has a row of names for each enumerator, in order. The first name is the usual one.
constexpr std::string_view kFieldNames[kFieldCount] = {
    "process processid thread threadid tid proc client clientid worker pid",
    "type event",
    "status outcome",
    "success ok succeeded successful inserted added removed deleted erased swapped acquired",
    "found hit exists existed present",
    "error err exception",
    "f op operation method function func action",
    "value val argument arg input element item",
    "expected",
    "value2 argument2 arg2 newvalue desired",
    "result output returnvalue retval returned res out",
    "return ret response",
    "key keyid k",
    "object objectid obj",
    "start starttime begin invoke invoked invocation invoketime call calltime started from tstart",
    "end endtime finish stop complete completed returntime finished to tend",
    "time timestamp ts",
    "spec",
    "history events operations ops",
    "initial init initialvalue capacity",
    "version",
};

constexpr uint8_t kRankWithUnit = 100;

constexpr std::string_view kEventTypeNames[] = {
    "invoke call invocation start begin",
    "ok return ret response end success done",
    "fail failed failure",
    "info timeout timedout unknown pending crashed",
};

constexpr std::string_view kStatusNames[] = {
    "ok success succeeded successful done completed committed",
    "fail failed failure aborted",
    "info timeout timedout unknown pending crashed",
    "found hit",
    "notfound miss missing absent empty",
    "full",
    "error err exception",
};

constexpr std::string_view kVerbNames[kVerbCount] = {
    "inc incr increment getandincrement fetchandincrement fetchinc",
    "dec decr decrement decrementandget",
    "push",
    "pop",
    "enq enqueue",
    "deq dequeue",
    "offer",
    "poll take",
    "add insert",
    "remove",
    "removemin deletemin extractmin popmin",
    "peek top front",
    "contains member has",
    "put",
    "get",
    "read load",
    "write store set",
    "cas compareandset compareandswap compareexchange",
    "append",
    "delete del erase",
    "acquire lock",
    "release unlock",
    "empty isempty",
    "drain",
    "txn transaction",
};

}  // namespace

std::optional<FieldName> FindField(std::string_view name) {
  const std::string folded = support::Fold(name);
  if (const std::optional<support::NamePlace> place = support::FindFolded<kFieldNames>(folded)) {
    return FieldName{static_cast<Field>(place->row), place->rank};
  }
  // A timestamp may name its unit, as in `start_ns` or `End (ms)`.
  constexpr std::pair<std::string_view, uint32_t> kUnits[] = {
      {"ns", 1},         {"nanos", 1},      {"us", 1'000},         {"µs", 1'000},
      {"micros", 1'000}, {"ms", 1'000'000}, {"millis", 1'000'000}, {"s", 1'000'000'000},
      {"ts", 0},         {"at", 0}};
  for (const auto& [unit, nanos] : kUnits) {
    std::string_view stem = folded;
    if (!TakeSuffix(stem, unit)) continue;
    const std::optional<support::NamePlace> place = support::FindFolded<kFieldNames>(stem);
    if (!place) continue;
    const auto field = static_cast<Field>(place->row);
    const auto rank = static_cast<uint8_t>(place->rank + kRankWithUnit);
    if (field == Field::kReturn) {
      return FieldName{Field::kEnd, static_cast<uint8_t>(rank + kRankWithUnit), nanos};
    }
    if (field == Field::kStart || field == Field::kEnd || field == Field::kTime) {
      return FieldName{field, rank, nanos};
    }
  }
  return std::nullopt;
}

bool IsPlainTimeName(uint8_t rank) { return rank <= 1 || rank >= kRankWithUnit; }

std::optional<EventType> FindEventType(std::string_view name) {
  if (name == "invoke") return EventType::kInvoke;
  if (name == "ok") return EventType::kOk;
  return support::FindName<EventType, kEventTypeNames>(name);
}

std::optional<StatusWord> FindStatusWord(std::string_view name) {
  return support::FindName<StatusWord, kStatusNames>(name);
}

std::optional<Verb> FindVerb(std::string_view name) {
  return support::FindName<Verb, kVerbNames>(name, "try");
}

std::string_view VerbName(Verb verb) {
  const std::string_view names = kVerbNames[static_cast<size_t>(verb)];
  return names.substr(0, names.find(' '));
}

bool TakesNoArgument(Verb verb) {
  using enum Verb;
  return verb == kIncrement || verb == kDecrement || verb == kPop || verb == kDequeue ||
         verb == kPoll || verb == kRemoveLeast || verb == kPeek || verb == kRead || verb == kGet ||
         verb == kIsEmpty || verb == kDrain;
}

std::optional<Method> MethodOf(Verb verb, SpecKind spec) {
  const bool container = support::IsCollection(spec);
  const bool set = spec == SpecKind::kSet;
  const bool map = spec == SpecKind::kKeyValue;
  const bool cell = map || spec == SpecKind::kRegister;
  const bool sum = spec == SpecKind::kAccumulator;
  const bool transactions = spec == SpecKind::kTransactions;
  const auto when = [](bool applies, Method method) {
    return applies ? std::optional(method) : std::nullopt;
  };
  switch (verb) {
    case Verb::kIncrement:
      return when(spec == SpecKind::kCounter || sum, Method::kIncrement);
    case Verb::kDecrement:
      return when(spec == SpecKind::kCounter || sum, Method::kDecrement);
    case Verb::kPush:
    case Verb::kOffer:
      return when(container, Method::kAdd);
    case Verb::kPop:
    case Verb::kPoll:
      return when(container, Method::kRemove);
    case Verb::kEnqueue:
      return when(container && spec != SpecKind::kStack, Method::kAdd);
    case Verb::kDequeue:
      return when(container && spec != SpecKind::kStack, Method::kRemove);
    case Verb::kAdd:
      return when(container || set || sum, Method::kAdd);
    case Verb::kRemove:
      return map ? Method::kErase : when(container || set, Method::kRemove);
    case Verb::kRemoveLeast:
      return when(spec == SpecKind::kPriorityQueue, Method::kRemove);
    case Verb::kPeek:
      return when(container, Method::kPeek);
    case Verb::kContains:
      return when(set, Method::kContains);
    case Verb::kPut:
      return cell || transactions ? Method::kWrite : when(container || set, Method::kAdd);
    case Verb::kGet:
      return cell || sum || transactions ? Method::kRead : when(container, Method::kRemove);
    case Verb::kRead:
      return when(cell || sum || transactions, Method::kRead);
    case Verb::kWrite:
      return when(cell || transactions, Method::kWrite);
    case Verb::kCompareAndSet:
      return when(cell, Method::kCompareAndSet);
    case Verb::kAppend:
      return when(map, Method::kAppend);
    case Verb::kDelete:
      return map ? Method::kErase : when(set, Method::kRemove);
    case Verb::kAcquire:
      return when(spec == SpecKind::kLock, Method::kAcquire);
    case Verb::kRelease:
      return when(spec == SpecKind::kLock, Method::kRelease);
    case Verb::kIsEmpty:
      return when(container, Method::kIsEmpty);
    case Verb::kDrain:
      return when(container, Method::kDrain);
    case Verb::kTransact:
      return when(transactions, Method::kTransact);
  }
  return std::nullopt;
}

}  // namespace qqc::formats
