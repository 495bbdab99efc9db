#include "checkers/formats/internal/operation_reader.h"

#include <algorithm>
#include <span>

#include "checkers/formats/internal/text.h"

namespace qqc::formats {
namespace {

bool IsList(const Scalar& scalar) { return scalar.kind == Scalar::Kind::kList; }
bool Counts(Verb verb) { return verb == Verb::kIncrement || verb == Verb::kDecrement; }

bool ReturnsNoValue(Verb verb) {
  return !TakesNoArgument(verb) && verb != Verb::kRemove && verb != Verb::kContains &&
         verb != Verb::kCompareAndSet && verb != Verb::kDelete;
}

// What a program logs as the argument of an operation that takes none.
bool IsPlaceholder(const Scalar& value, Verb verb) {
  return value.kind == Scalar::Kind::kInt &&
         (value.number == 0 || value.number == (Counts(verb) ? 1 : -1));
}

}  // namespace

OperationId OperationReader::Start(const Record& record, int32_t process) {
  std::vector<Operation>& operations = draft_.history.operations;
  const uint32_t line = record.line();
  if (operations.size() == kMaxOperations) {
    Refuse(line, "more operations than the limit of ", kMaxOperations);
  }
  Wording wording{ReadVerb(record)};
  uint32_t& first_line = draft_.first_line[static_cast<size_t>(wording.verb)];
  if (first_line == 0) first_line = line;

  const Payload payload = ReadPayload(record, wording.verb, /*may_be_keyed=*/true);
  wording.is_keyed = payload.is_keyed;
  if (payload.is_keyed && keyed_line_ == 0) keyed_line_ = line;
  if (payload.key == nullptr && keyless_line_ == 0 && wording.verb != Verb::kTransact) {
    keyless_line_ = line;
  }
  Operation& operation = operations.emplace_back();
  operation.process = process;
  operation.call_line = line;
  operation.object = ReadObject(record, payload.key);
  const Scalar& value = *payload.first;
  if (wording.verb == Verb::kTransact) {
    wording.has_argument = !value.blank();
    operation.argument = Value::Int(std::ssize(draft_.history.transactions));
    std::vector<Access>& accesses = draft_.history.transactions.emplace_back();
    if (!value.blank()) accesses = ReadAccesses(record, value, /*has_reads=*/false);
  } else if (!TakesNoArgument(wording.verb)) {
    wording.has_argument = !value.absent();
    wording.has_pair = payload.second != nullptr;
    operation.argument = draft_.ReadValue(value, line);
    if (wording.has_pair) operation.argument2 = draft_.ReadValue(*payload.second, line);
  } else if (Counts(wording.verb) && value.kind == Scalar::Kind::kInt) {
    operation.argument = Value::Int(value.number);  // It may be an amount.
  }
  draft_.wordings.push_back(wording);
  return static_cast<OperationId>(operations.size() - 1);
}

void OperationReader::CheckReturn(OperationId id, const Record& record) {
  const Operation& operation = draft_.history.operations[id];
  const Verb verb = draft_.wordings[id].verb;
  if (record.Has(Field::kFunction)) {
    const Verb returned = ReadVerb(record);
    const auto means_the_same = [&](SpecKind spec) {
      return MethodOf(verb, spec) && MethodOf(verb, spec) == MethodOf(returned, spec);
    };
    if (returned != verb && !means_the_same(SpecKind::kQueue) &&
        !means_the_same(SpecKind::kKeyValue)) {
      Refuse(record.line(), "a return from ", Describe(record[Field::kFunction]),
             ", but its process called '", VerbName(verb), "' on line ", operation.call_line);
    }
  }
  const Scalar* key = ReadReturnPayload(record, id).key;
  if ((key != nullptr || !record[Field::kObject].blank()) &&
      ReadObject(record, key) != operation.object) {
    Refuse(record.line(), "the key or object differs from that of the call on line ",
           operation.call_line);
  }
}

void OperationReader::Complete(OperationId id, const Record& record, const Outcome& outcome) {
  Operation& operation = draft_.history.operations[id];
  Wording& wording = draft_.wordings[id];
  const uint32_t line = operation.return_line = record.line();
  wording.success = outcome.success;
  wording.found = outcome.found;
  Payload payload = ReadReturnPayload(record, id);
  // In a table of events, the return of a cas has both columns, though it may not use them.
  if (!draft_.has_rows && payload.second == &record[Field::kValue2] && payload.second->blank() &&
      (payload.first->blank() || payload.first->kind == Scalar::Kind::kBool)) {
    payload.second = nullptr;
  }
  if (payload.second != nullptr && wording.has_pair &&
      (draft_.ReadValue(*payload.first, line) != operation.argument ||
       draft_.ReadValue(*payload.second, line) != operation.argument2)) {
    Refuse(line, "the values differ from those of the call on line ", operation.call_line);
  }
  const Scalar& result = ChooseResult(record, payload, outcome, id);
  if (wording.verb == Verb::kDrain) return CompleteDrain(operation, record, result);
  if (wording.verb == Verb::kTransact) {
    if (result.kind != Scalar::Kind::kBool) return CompleteTransaction(operation, record, result);
    wording.success = result.number != 0 ? Said::kYes : Said::kNo;
    if (result.number != 0) CompleteTransaction(operation, record, *payload.first);
    return;
  }
  if (result.kind == Scalar::Kind::kInvalid && ReturnsNoValue(wording.verb)) return;
  if (IsList(result) || result.kind == Scalar::Kind::kCompound) {
    Refuse(line, "'", VerbName(wording.verb), "' returns a list, and not one value");
  }
  wording.has_result = !result.absent();
  operation.result = draft_.ReadValue(result, line);
}

const Scalar& OperationReader::ChooseResult(const Record& record, const Payload& payload,
                                            const Outcome& outcome, OperationId id) {
  static constexpr Scalar kAbsent;
  Wording& wording = draft_.wordings[id];
  const Verb verb = wording.verb;
  const Scalar& value = *payload.first;
  const Scalar& stated = outcome.uses_up_result ? kAbsent : record[Field::kResult];
  // An event may carry a whole response beside its value.
  const bool is_extra = stated.kind == Scalar::Kind::kCompound && !draft_.has_rows &&
                        (!value.blank() || ReturnsNoValue(verb));
  if (!stated.blank() && !is_extra) {
    if (TakesNoArgument(verb) && !value.blank() && !SameValue(value, stated) &&
        !(draft_.has_rows && IsPlaceholder(value, verb))) {
      Refuse(record.line(), "'", VerbName(verb), "' takes no value, but has the value ",
             Describe(value), " and the result ", Describe(stated),
             "; call a key `key`, and a flag `success`");
    }
    wording.result_is_stated = true;
    return stated;
  }
  if (value.absent()) return stated;
  if (payload.second == nullptr) return value;
  if (wording.has_pair) return kAbsent;
  // A set's operation may answer [element, true].
  if (payload.second->kind != Scalar::Kind::kBool) return record[Field::kValue];
  if (draft_.ReadValue(value, record.line()) != draft_.history.operations[id].argument) {
    Refuse(record.line(), "the value differs from that of the call on line ",
           draft_.history.operations[id].call_line);
  }
  return *payload.second;
}

void OperationReader::CheckUnfinished(OperationId id, const Record& record,
                                      const Outcome& outcome) {
  const Verb verb = draft_.wordings[id].verb;
  const Scalar& value = *ReadReturnPayload(record, id).first;
  if (outcome.type == EventType::kInfo) {
    if (verb != Verb::kDrain || record.Items(value).empty()) return;
    Refuse(record.line(),
           "a drain that did not finish has values; log them as removals, before the drain");
  }
  const auto tells = [](const Scalar& scalar) { return !scalar.blank() && scalar.text != "?"; };
  if ((TakesNoArgument(verb) && tells(value)) || outcome.success == Said::kYes ||
      (!outcome.uses_up_result && tells(record[Field::kResult]))) {
    Refuse(record.line(),
           "the row is cut short: it has a result, and no end; if the call never returned, leave "
           "the result blank");
  }
}

void OperationReader::CompleteDrain(Operation& operation, const Record& record,
                                    const Scalar& list) {
  if (!IsList(list) && list.kind != Scalar::Kind::kNil) {
    Refuse(record.line(), "'drain' returns ", Describe(list),
           ", but must return a list of what it removed, in order");
  }
  operation.argument = Value::Int(std::ssize(draft_.drains));
  std::vector<Value>& values = draft_.drains.emplace_back();
  for (const Scalar& item : record.Items(list)) {
    if (item.blank() || item.kind == Scalar::Kind::kBool) {
      Refuse(record.line(), "'drain' returns ", Describe(item), ", which cannot be added");
    }
    values.push_back(draft_.ReadValue(item, record.line()));
  }
}

void OperationReader::CompleteTransaction(Operation& operation, const Record& record,
                                          const Scalar& list) {
  std::vector<Access>& called =
      draft_.history.transactions[static_cast<size_t>(operation.argument.number())];
  if (list.blank() && !called.empty() && std::ranges::all_of(called, &Access::writes)) return;
  std::vector<Access> returned = ReadAccesses(record, list, /*has_reads=*/true);
  const auto matches = [](const Access& a, const Access& b) {
    return a.writes == b.writes && a.key == b.key && (!a.writes || a.value == b.value);
  };
  if (!called.empty() && !std::ranges::equal(called, returned, matches)) {
    Refuse(record.line(), "the reads and writes differ from those of the call on line ",
           operation.call_line);
  }
  called = std::move(returned);
}

std::vector<Access> OperationReader::ReadAccesses(const Record& record, const Scalar& list,
                                                  bool has_reads) {
  constexpr const char* kShape = "a list of [r KEY VALUE] and [w KEY VALUE]";
  const uint32_t line = record.line();
  if (!IsList(list)) Refuse(line, "the value of 'txn' is ", Describe(list), ", and not ", kShape);
  std::vector<Access> accesses;
  for (const Scalar& item : record.Items(list)) {
    const std::span<const Scalar> parts = record.Items(item);
    if (parts.size() < 2 || parts.size() > 3) Refuse(line, "the value of 'txn' is not ", kShape);
    const std::string_view name = parts[0].text;
    const std::optional<Verb> verb = SameIgnoringCase(name, "r")   ? Verb::kRead
                                     : SameIgnoringCase(name, "w") ? Verb::kWrite
                                                                   : FindVerb(name);
    const std::optional<Method> method = verb ? MethodOf(*verb, SpecKind::kKeyValue) : std::nullopt;
    if (method != Method::kRead && method != Method::kWrite) {
      Refuse(line, "a transaction has ", Describe(parts[0]),
             ", and only reads and writes are known");
    }
    const bool writes = method == Method::kWrite;
    if ((writes || has_reads) && parts.size() < 3) {
      Refuse(line, "a transaction's ", Describe(parts[0]), " has no value");
    }
    accesses.push_back({writes, draft_.ReadValue(parts[1], line),
                        writes || has_reads ? draft_.ReadValue(parts[2], line) : Value::Nil()});
  }
  return accesses;
}

void OperationReader::Finish() const {
  if (keyed_line_ == 0 || keyless_line_ == 0) return;
  Refuse(keyless_line_, "the operation has no key, though the value on line ", keyed_line_,
         " was read as [key value]; a value cannot be a list");
}

Verb OperationReader::ReadVerb(const Record& record) {
  constexpr size_t kCachedVerbs = 8;
  const Scalar& name = record[Field::kFunction];
  if (name.blank()) Refuse(record.line(), "the operation has no name (`f`)");
  for (const auto& [spelling, verb] : verb_cache_) {
    if (spelling == name.text) return verb;
  }
  const std::optional<Verb> verb = FindVerb(name.text);
  if (!verb) Refuse(record.line(), "unknown operation ", Describe(name));
  if (verb_cache_.size() < kCachedVerbs) verb_cache_.emplace_back(name.text, *verb);
  return *verb;
}

OperationReader::Payload OperationReader::ReadPayload(const Record& record, Verb verb,
                                                      bool may_be_keyed) {
  const Scalar& key = record[Field::kKey];
  Payload payload{.first = &record[Field::kValue], .key = key.blank() ? nullptr : &key};
  std::span<const Scalar> items = record.Items(*payload.first);
  const bool takes_list = verb == Verb::kDrain || verb == Verb::kTransact;
  // Jepsen's independent keys: [key value], where the value may be a list itself.
  if (items.size() == 2 && payload.key == nullptr && may_be_keyed && !IsList(items[0]) &&
      (IsList(items[1]) || (takes_list ? items[1].blank() : verb != Verb::kCompareAndSet))) {
    payload = {.first = &items[1], .key = &items[0], .is_keyed = true};
    items = record.Items(items[1]);
  }
  if (items.size() == 2 && !takes_list) {
    payload.first = &items[0];
    payload.second = &items[1];
  } else if (verb == Verb::kCompareAndSet && record.Has(Field::kValue2)) {
    payload.second = &record[Field::kValue2];
  }
  return payload;
}

// A pair is [key value] only if the call's was.
OperationReader::Payload OperationReader::ReadReturnPayload(const Record& record,
                                                            OperationId id) const {
  const Wording wording = draft_.wordings[id];
  return ReadPayload(record, wording.verb, wording.is_keyed);
}

uint32_t OperationReader::ReadObject(const Record& record, const Scalar* key) {
  const Scalar& object = record[Field::kObject];
  std::vector<Value>& objects = draft_.history.objects;
  if (key == nullptr && object.blank() && objects.empty()) return 0;
  // Operations so far were on the one object without a name.
  if (objects.empty() && draft_.history.operations.size() > 1) {
    objects_[objects.emplace_back()] = 0;
  }
  draft_.has_keys |= key != nullptr;
  Value name = draft_.ReadValue(key != nullptr ? *key : object, record.line());
  if (key != nullptr && !object.blank()) {
    const Value owner = draft_.ReadValue(object, record.line());
    name = draft_.strings.Intern(
        Concat(DescribeValue(draft_.history, owner), "/", DescribeValue(draft_.history, name)));
  }
  const auto [entry, is_new] = objects_.try_emplace(name, static_cast<uint32_t>(objects.size()));
  if (is_new) objects.push_back(name);
  return entry->second;
}

}  // namespace qqc::formats
