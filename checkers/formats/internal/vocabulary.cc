#include "checkers/formats/internal/vocabulary.h"

#include <algorithm>
#include <string>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/ascii.h"
#include "absl/strings/str_split.h"
#include "checkers/formats/internal/text.h"
#include "checkers/internal/specs/collection.h"

namespace qqc::internal {
namespace {

// Each table has a row of names for each enumerator, in order. The first name is the usual one.
constexpr std::string_view kFieldNames[kFieldCount] = {
    "process processid thread threadid tid proc client clientid worker pid",
    "type event status outcome",
    "f op operation method function func action",
    "value val argument arg input element item expected",
    "value2 argument2 arg2 newvalue desired",
    "result output returnvalue retval returned",
    "key",
    "object",
    "start starttime begin invoke invoked invocation invoketime call calltime started from tstart",
    "end endtime finish stop complete completed response return returntime ret finished to tend",
    "time timestamp",
    "spec",
    "version",
};

constexpr std::string_view kEventTypeNames[] = {
    "invoke call invocation start begin",
    "ok return ret response end success done",
    "fail failed failure",
    "info timeout timedout unknown pending crashed",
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
};

constexpr std::string_view kSpecNames[] = {
    "counter",         "stack lifo",    "queue fifo fifoqueue",    "set", "register casregister",
    "kv map keyvalue", "priorityqueue", "pool bag unorderedqueue",
};

struct NamePlace {
  uint8_t row;
  uint8_t rank;
};
using NameIndex = absl::flat_hash_map<std::string_view, NamePlace>;

template <const auto& kTable>
std::optional<NamePlace> FindFolded(std::string_view name) {
  static const NameIndex* const index = [] {
    auto* names = new NameIndex;
    uint8_t row = 0;
    for (const std::string_view synonyms : kTable) {
      uint8_t rank = 0;
      for (const absl::string_view each : absl::StrSplit(ForAbseil(synonyms), ' ')) {
        names->emplace(std::string_view(each.data(), each.size()), NamePlace{row, rank++});
      }
      ++row;
    }
    return names;
  }();
  const auto found = index->find(name);
  return found == index->end() ? std::nullopt : std::optional(found->second);
}

// In lower case, without spaces and punctuation.
std::string Fold(std::string_view name) {
  constexpr size_t kLongerThanAnyName = 40;
  std::string folded;
  for (const char c : name) {
    const auto byte = static_cast<unsigned char>(c);
    if (absl::ascii_isalnum(byte) || byte >= 0x80) folded += absl::ascii_tolower(byte);
    if (folded.size() > kLongerThanAnyName) break;
  }
  return folded;
}

template <typename Enum, const auto& kTable>
std::optional<Enum> FindName(std::string_view name, std::string_view optional_prefix = "") {
  const std::string folded = Fold(name);
  const std::optional<NamePlace> place = FindFolded<kTable>(WithoutPrefix(folded, optional_prefix));
  return place ? std::optional(static_cast<Enum>(place->row)) : std::nullopt;
}

}  // namespace

std::optional<FieldName> FindField(std::string_view name) {
  const std::string folded = Fold(name);
  if (const std::optional<NamePlace> place = FindFolded<kFieldNames>(folded)) {
    return FieldName{static_cast<Field>(place->row), place->rank};
  }
  // A timestamp may name its unit, as in `start_ns` or `End (ms)`.
  for (const std::string_view unit : {"ns", "us", "µs", "ms", "s", "ts", "at"}) {
    std::string_view stem = folded;
    if (!TakeSuffix(stem, unit)) continue;
    const std::optional<NamePlace> place = FindFolded<kFieldNames>(stem);
    if (!place) continue;
    const auto field = static_cast<Field>(place->row);
    if (field == Field::kStart || field == Field::kEnd) {
      return FieldName{field, static_cast<uint8_t>(place->rank + 100)};
    }
  }
  return std::nullopt;
}

std::optional<EventType> FindEventType(std::string_view name) {
  if (name == "invoke") return EventType::kInvoke;
  if (name == "ok") return EventType::kOk;
  return FindName<EventType, kEventTypeNames>(name);
}

std::optional<Verb> FindVerb(std::string_view name) {
  return FindName<Verb, kVerbNames>(name, "try");
}

std::string_view VerbName(Verb verb) {
  const std::string_view names = kVerbNames[static_cast<size_t>(verb)];
  return names.substr(0, names.find(' '));
}

std::optional<SpecKind> FindSpec(std::string_view name) {
  return FindName<SpecKind, kSpecNames>(name, "atomic");
}

std::optional<Method> MethodOf(Verb verb, SpecKind spec) {
  const bool container = IsCollection(spec);
  const bool set = spec == SpecKind::kSet;
  const bool map = spec == SpecKind::kKeyValue;
  const bool cell = map || spec == SpecKind::kRegister;
  const auto when = [](bool applies, Method method) {
    return applies ? std::optional(method) : std::nullopt;
  };
  switch (verb) {
    case Verb::kIncrement:
      return when(spec == SpecKind::kCounter, Method::kIncrement);
    case Verb::kDecrement:
      return when(spec == SpecKind::kCounter, Method::kDecrement);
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
      return when(container || set, Method::kAdd);
    case Verb::kRemove:
      return map ? Method::kErase : when(container || set, Method::kRemove);
    case Verb::kRemoveLeast:
      return when(spec == SpecKind::kPriorityQueue, Method::kRemove);
    case Verb::kPeek:
      return when(container, Method::kPeek);
    case Verb::kContains:
      return when(set, Method::kContains);
    case Verb::kPut:
      return cell ? Method::kWrite : when(container || set, Method::kAdd);
    case Verb::kGet:
      return cell ? Method::kRead : when(container, Method::kRemove);
    case Verb::kRead:
      return when(cell, Method::kRead);
    case Verb::kWrite:
      return when(cell, Method::kWrite);
    case Verb::kCompareAndSet:
      return when(cell, Method::kCompareAndSet);
    case Verb::kAppend:
      return when(map, Method::kAppend);
    case Verb::kDelete:
      return map ? Method::kErase : when(set, Method::kRemove);
  }
  return std::nullopt;
}

}  // namespace qqc::internal
