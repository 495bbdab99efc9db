// The names that files give to fields, event types, operations and specifications. Letter case,
// spaces and punctuation do not count in a name.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_VOCABULARY_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_VOCABULARY_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "checkers/spec.h"

namespace qqc::formats {

enum class Field : uint8_t {
  kProcess,
  kType,
  kStatus,
  kSuccess,
  kFound,
  kError,
  kFunction,
  kValue,
  kExpected,
  kValue2,
  kResult,
  kReturn,  // The end of a row that has no other, and else a result.
  kKey,
  kObject,
  kStart,
  kEnd,
  kTime,
  // Those from here on mean something only in a header.
  kSpec,
  kHistory,
  kSetting,
  kVersion,
};
inline constexpr size_t kFieldCount = static_cast<size_t>(Field::kVersion) + 1;

struct FieldName {
  Field field;
  // Where a record has two names for one field, the lower rank is meant. Ours has rank 0.
  uint8_t rank;
  uint32_t nanos_per_unit = 0;  // Of a time whose name has a unit.
};
std::optional<FieldName> FindField(std::string_view name);
// Whether a name of this rank for a start or an end can mean nothing else, unlike `from` and `to`.
bool IsPlainTimeName(uint8_t rank);

// FindField() for maps, whose keys tend to come in the same order each time.
class FieldNameCache {
 public:
  std::optional<FieldName> Find(std::string_view name) {
    for (size_t tried = 0; tried < names_.size(); ++tried) {
      const auto& [spelling, field] = names_[next_];
      next_ = next_ + 1 == names_.size() ? 0 : next_ + 1;
      if (spelling == name) return field;
    }
    const std::optional<FieldName> field = FindField(name);
    if (names_.size() < kCapacity) names_.emplace_back(name, field);
    return field;
  }

 private:
  static constexpr size_t kCapacity = 16;

  std::vector<std::pair<std::string, std::optional<FieldName>>> names_;
  size_t next_ = 0;
};

enum class EventType : uint8_t { kInvoke, kOk, kFail, kInfo };
std::optional<EventType> FindEventType(std::string_view name);

// What a word in a field such as `status` or `result` says of how an operation ended.
enum class StatusWord : uint8_t { kOk, kFail, kInfo, kFound, kNotFound, kFull, kUnclear };
std::optional<StatusWord> FindStatusWord(std::string_view name);

// An operation's name, as far as it tells the method and the specification apart: `put` adds to a
// queue and writes to a map, and `push` hints at a stack where `add` does not.
enum class Verb : uint8_t {
  kIncrement,
  kDecrement,
  kPush,
  kPop,
  kEnqueue,
  kDequeue,
  kOffer,
  kPoll,
  kAdd,
  kRemove,
  kRemoveLeast,
  kPeek,
  kContains,
  kPut,
  kGet,
  kRead,
  kWrite,
  kCompareAndSet,
  kAppend,
  kDelete,
  kAcquire,
  kRelease,
  kIsEmpty,
  kDrain,
  kTransact,
};
inline constexpr size_t kVerbCount = static_cast<size_t>(Verb::kTransact) + 1;

std::optional<Verb> FindVerb(std::string_view name);
std::string_view VerbName(Verb verb);
// Whether it returns a value and takes none, whatever the object.
bool TakesNoArgument(Verb verb);
// What `verb` means for such an object, if anything.
std::optional<Method> MethodOf(Verb verb, SpecKind spec);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_VOCABULARY_H_
