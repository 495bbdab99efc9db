#include "checkers/formats/internal/assembler.h"

#include <algorithm>
#include <numeric>

#include "checkers/formats/internal/text.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::formats {
namespace {

constexpr int64_t kNativeVersion = 1;
// Leaves room above for a made-up process for every operation.
constexpr int64_t kLargestPlainProcess = 100'000'000;

EventType ReadEventType(const Record& record) {
  const Scalar& type = record[Field::kType];
  if (type.blank()) Refuse(record.line(), "the event has no `type`: invoke, ok, fail or info");
  const std::optional<EventType> found =
      type.kind == Scalar::Kind::kText ? FindEventType(type.text) : std::nullopt;
  if (!found) {
    Refuse(record.line(), "unknown type ", Describe(type), "; expected invoke, ok, fail or info");
  }
  return *found;
}

bool IsNemesis(const Scalar& process) {
  return process.kind == Scalar::Kind::kText &&
         (SameIgnoringCase(process.text, "nemesis") || process.text == ":nemesis");
}

// Whether a value on the call means nothing, so that it may be anything.
bool TakesNoArgument(Verb verb) {
  using enum Verb;
  return verb == kIncrement || verb == kDecrement || verb == kPop || verb == kDequeue ||
         verb == kPoll || verb == kRemoveLeast || verb == kPeek || verb == kRead || verb == kGet;
}

bool ReturnsNoValue(Verb verb) {
  return !TakesNoArgument(verb) && verb != Verb::kRemove && verb != Verb::kContains &&
         verb != Verb::kCompareAndSet;
}

// Whether a `result` field holds the result, though there is a `value` too. On an event it may be
// an extra field, such as "result": "success".
bool OutranksValue(const Scalar& result, const Scalar& value, Verb verb, bool is_row) {
  if (result.blank()) return false;
  if (is_row) return true;
  if (result.kind == Scalar::Kind::kBool) return !TakesNoArgument(verb);
  return value.blank() && !ReturnsNoValue(verb) && !FindEventType(result.text);
}

}  // namespace

void Assembler::Add(const Record& record) {
  if (IsNemesis(record[Field::kProcess])) return Skip("nemesis event", record.line());
  if (!record.Has(Field::kFunction) && !record.Has(Field::kType) && record.Has(Field::kSpec)) {
    return AddHeader(record);
  }
  // An event may well have extra fields with names such as `start` or `from`.
  const bool is_row = record.Has(Field::kStart) && events_ == 0 &&
                      !(record[Field::kType].kind == Scalar::Kind::kText &&
                        FindEventType(record[Field::kType].text) == EventType::kInvoke);
  if (is_row) return AddRow(record);
  if (rows_ > 0) Refuse(record.line(), "an event, or a row without a start, among interval rows");
  AddEvent(record);
}

void Assembler::AddHeader(const Record& record) {
  const Scalar& version = record[Field::kVersion];
  if (!version.absent() &&
      (version.kind != Scalar::Kind::kInt || version.number > kNativeVersion)) {
    Refuse(record.line(), "the file is of version ", Describe(version), ", and this qqc reads ",
           kNativeVersion);
  }
  const std::optional<SpecKind> spec = support::FindSpec(record[Field::kSpec].text);
  if (!spec) Refuse(record.line(), "unknown specification ", Describe(record[Field::kSpec]));
  DeclareSpec(*spec, record.line());
}

void Assembler::DeclareSpec(SpecKind spec, uint32_t line) {
  if (!options_.spec && declared_spec_ && declared_spec_ != spec) {
    Refuse(line, "the file says both ", SpecName(*declared_spec_), " and ", SpecName(spec),
           "; give --spec");
  }
  declared_spec_ = spec;
}

void Assembler::AddEvent(const Record& record) {
  const EventType type = ReadEventType(record);
  const int32_t process = ReadProcess(record);
  if (record.Has(Field::kTime)) WatchTime(record);
  std::vector<Operation>& operations = draft_.history.operations;

  if (type == EventType::kInvoke) {
    const auto [open, is_idle] = open_.try_emplace(process);
    if (!is_idle) {
      Refuse(record.line(), "a second call on the busy ", DescribeProcess(record),
             ": its call on line ", operations[open->second].call_line, " has not returned");
    }
    if (!timed_out_.empty()) {
      if (const auto abandoned = timed_out_.extract(process)) {
        operations[abandoned.mapped()].process = -++made_up_processes_;
      }
    }
    open->second = StartOperation(record, process);
    operations.back().call = events_++;
    return;
  }

  const auto open = open_.find(process);
  if (open == open_.end()) {
    Refuse(record.line(), "a return without a call: ", DescribeProcess(record),
           " has no call open");
  }
  const OperationId id = open->second;
  open_.erase(open);
  CheckSameOperation(id, record);
  if (type == EventType::kOk) {
    SetResult(id, record, /*is_row=*/false);
    operations[id].ret = events_++;
  } else if (type == EventType::kFail) {
    draft_.wordings[id].failed = true;
    ++failed_;
  } else {
    timed_out_[process] = id;
  }
}

void Assembler::AddRow(const Record& record) {
  ++rows_;
  const bool has_process = record.Has(Field::kProcess);
  rows_with_process_ += has_process ? 1 : 0;
  if (!has_process && row_without_process_line_ == 0) row_without_process_line_ = record.line();
  const OperationId id = StartOperation(record, has_process ? ReadProcess(record) : 0);

  const EventType outcome = record[Field::kType].blank() ? EventType::kOk : ReadEventType(record);
  if (outcome == EventType::kFail) {
    draft_.wordings[id].failed = true;
    ++failed_;
    return;
  }
  const Scalar& end = record[Field::kEnd];
  if (end.absent() && outcome == EventType::kOk) {
    Refuse(record.line(), "the operation has a start and no `end`; write null if it is pending");
  }
  const bool returns = outcome == EventType::kOk && !Intervals::IsOpenEnd(end);
  intervals_.Add(id, record[Field::kStart], returns ? &end : nullptr, record.line());
  if (!returns) return;
  SetResult(id, record, /*is_row=*/true);
  draft_.history.operations[id].ret = Intervals::kNotNumberedYet;
}

OperationId Assembler::StartOperation(const Record& record, int32_t process) {
  std::vector<Operation>& operations = draft_.history.operations;
  const uint32_t line = record.line();
  if (operations.size() == kMaxOperations) {
    Refuse(line, "more operations than the limit of ", kMaxOperations);
  }
  Wording wording{ReadVerb(record)};
  uint32_t& first_line = draft_.first_line[static_cast<size_t>(wording.verb)];
  if (first_line == 0) first_line = line;

  const Payload payload = ReadPayload(record, wording.verb);
  Operation& operation = operations.emplace_back();
  operation.process = process;
  operation.call_line = line;
  operation.object = ReadObject(record, payload.key);
  if (!TakesNoArgument(wording.verb)) {
    wording.has_argument = !payload.first->absent();
    wording.has_pair = payload.second != nullptr;
    operation.argument = ReadValue(*payload.first, line);
    if (wording.has_pair) operation.argument2 = ReadValue(*payload.second, line);
  }
  draft_.wordings.push_back(wording);
  return static_cast<OperationId>(operations.size() - 1);
}

void Assembler::SetResult(OperationId id, const Record& record, bool is_row) {
  Operation& operation = draft_.history.operations[id];
  Wording& wording = draft_.wordings[id];
  const uint32_t line = operation.return_line = record.line();
  const Payload payload = ReadPayload(record, wording.verb);
  const Scalar& stated = record[Field::kResult];
  const Scalar* result = payload.first;

  if (result->absent() || OutranksValue(stated, *result, wording.verb, is_row)) {
    result = &stated;
  } else if (payload.second != nullptr && wording.has_pair) {
    if (ReadValue(*payload.first, line) != operation.argument ||
        ReadValue(*payload.second, line) != operation.argument2) {
      Refuse(line, "the values differ from those of the call on line ", operation.call_line);
    }
    return;
  } else if (payload.second != nullptr) {
    // A set's operation may answer [element, true].
    if (payload.second->kind != Scalar::Kind::kBool) {
      Refuse(line, "'", VerbName(wording.verb), "' returns a list, and not one value");
    }
    result = payload.second;
  }
  if (result->kind == Scalar::Kind::kInvalid && ReturnsNoValue(wording.verb)) return;
  wording.has_result = !result->absent();
  operation.result = ReadValue(*result, line);
}

void Assembler::CheckSameOperation(OperationId id, const Record& record) {
  const Operation& operation = draft_.history.operations[id];
  const Verb verb = draft_.wordings[id].verb;
  if (record.Has(Field::kFunction)) {
    const Verb returned = ReadVerb(record);
    const auto means_the_same = [&](SpecKind spec) {
      return MethodOf(verb, spec) && MethodOf(verb, spec) == MethodOf(returned, spec);
    };
    if (returned != verb && !means_the_same(SpecKind::kQueue) &&
        !means_the_same(SpecKind::kKeyValue)) {
      Refuse(record.line(), "a return from ", Describe(record[Field::kFunction]), ", but ",
             DescribeProcess(record), " called '", VerbName(verb), "' on line ",
             operation.call_line);
    }
  }
  const Scalar* key = ReadPayload(record, verb).key;
  if ((key != nullptr || !record[Field::kObject].blank()) &&
      ReadObject(record, key) != operation.object) {
    Refuse(record.line(), "the key or object differs from that of the call on line ",
           operation.call_line);
  }
}

void Assembler::WatchTime(const Record& record) {
  const Scalar& time = record[Field::kTime];
  if (time.kind != Scalar::Kind::kInt && time.kind != Scalar::Kind::kFraction) return;
  if (last_time_ > time.number && backward_time_line_ == 0) backward_time_line_ = record.line();
  last_time_ = time.number;
}

Verb Assembler::ReadVerb(const Record& record) {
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

int32_t Assembler::ReadProcess(const Record& record) {
  const Scalar& field = record[Field::kProcess];
  const Scalar process = field.kind == Scalar::Kind::kText ? ReadNumber(Trim(field.text)) : field;
  const auto named = [this](std::string_view name) {
    const auto [entry, is_new] = named_processes_.try_emplace(ForAbseil(name));
    if (is_new) entry->second = -++made_up_processes_;
    return entry->second;
  };
  if (process.kind == Scalar::Kind::kInt) {
    if (process.number < 0 || process.number > kLargestPlainProcess) {
      return named(Concat(process.number));
    }
    return static_cast<int32_t>(process.number);
  }
  if (process.kind == Scalar::Kind::kText && !process.text.empty()) return named(process.text);
  if (process.blank() || process.kind == Scalar::Kind::kText) {
    Refuse(record.line(), "the operation has no `process`");
  }
  Refuse(record.line(), "the process ", Describe(process),
         process.kind == Scalar::Kind::kOutOfRange ? " is out of range for 64 bits"
                                                   : " is not an integer or a name");
}

std::string Assembler::DescribeProcess(const Record& record) const {
  const Scalar& process = record[Field::kProcess];
  return Concat(processes_are_call_ids_ ? "id " : "process ",
                process.kind == Scalar::Kind::kInt ? Concat(process.number) : Describe(process));
}

Value Assembler::ReadValue(const Scalar& scalar, uint32_t line) {
  switch (scalar.kind) {
    case Scalar::Kind::kAbsent:
    case Scalar::Kind::kNil:
      return Value::Nil();
    case Scalar::Kind::kBool:
      return Value::Bool(scalar.number != 0);
    case Scalar::Kind::kInt:
      return Value::Int(scalar.number);
    case Scalar::Kind::kText:
      return draft_.strings.Intern(scalar.text);
    case Scalar::Kind::kOutOfRange:
      Refuse(line, "the value ", Describe(scalar), " is out of range for a 64-bit integer");
    default:
      Refuse(line, "the value ", Describe(scalar), " is not a 64-bit integer or a string",
             MayGroupThousands(scalar.text) ? "; write numbers without thousands separators" : "");
  }
}

Assembler::Payload Assembler::ReadPayload(const Record& record, Verb verb) {
  const Scalar& value = record[Field::kValue];
  const Scalar& key = record[Field::kKey];
  Payload payload{.first = &value, .key = key.blank() ? nullptr : &key};
  const auto& [a, b, c] = record.parts;
  if (value.kind == Scalar::Kind::kPair) {
    // Jepsen's independent keys: [key value], and [key [expected new]].
    const bool is_keyed = payload.key == nullptr &&
                          (verb == Verb::kRead || verb == Verb::kWrite || verb == Verb::kGet ||
                           verb == Verb::kPut || verb == Verb::kAppend);
    return is_keyed ? Payload{&b, nullptr, &a} : Payload{&a, &b, payload.key};
  }
  if (value.kind == Scalar::Kind::kKeyedPair && payload.key == nullptr) return {&b, &c, &a};
  if (verb == Verb::kCompareAndSet && record.Has(Field::kValue2)) {
    payload.second = &record[Field::kValue2];
  }
  return payload;
}

uint32_t Assembler::ReadObject(const Record& record, const Scalar* key) {
  const Scalar& object = record[Field::kObject];
  std::vector<Value>& objects = draft_.history.objects;
  if (key == nullptr && object.blank() && objects.empty()) return 0;
  // Operations so far were on the one object without a name.
  if (objects.empty() && draft_.history.operations.size() > 1) {
    objects_[objects.emplace_back()] = 0;
  }
  draft_.has_keys |= key != nullptr;
  Value name = ReadValue(key != nullptr ? *key : object, record.line());
  if (key != nullptr && !object.blank()) {
    const Value owner = ReadValue(object, record.line());
    name = draft_.strings.Intern(
        Concat(DescribeValue(draft_.history, owner), "/", DescribeValue(draft_.history, name)));
  }
  const auto [entry, is_new] = objects_.try_emplace(name, static_cast<uint32_t>(objects.size()));
  if (is_new) objects.push_back(name);
  return entry->second;
}

void Assembler::Skip(std::string_view what, uint32_t line) {
  for (Skipped& skipped : skipped_) {
    if (skipped.what != what) continue;
    ++skipped.count;
    return;
  }
  skipped_.push_back({what, line, 1});
}

void Assembler::ExpectRest(double share) {
  // Growing would copy the operations, and hold them twice meanwhile. Room that stays unused is
  // never touched, and so takes no memory.
  constexpr double kSlack = 1.25;
  constexpr double kMostAtOnce = 32e6;
  const auto expected = static_cast<size_t>(
      std::min(static_cast<double>(draft_.wordings.size()) / share * kSlack, kMostAtOnce));
  draft_.history.operations.reserve(expected);
  draft_.wordings.reserve(expected);
  if (rows_ > 0) intervals_.Reserve(expected);
}

HistoryFile Assembler::Finish() {
  if (rows_with_process_ > 0 && row_without_process_line_ != 0) {
    Refuse(row_without_process_line_, "the operation has no `process`, though others have");
  }
  HistoryFile file;
  const std::optional<SpecKind> stated = spec();
  file.spec = Interpret(draft_, stated ? *stated : InferSpec(draft_), options_.initial);
  file.names_processes = !processes_are_call_ids_ && row_without_process_line_ == 0;
  file.notes = Notes();

  std::vector<Operation>& operations = draft_.history.operations;
  NumberNamedProcesses();
  if (rows_ == 0) {
    DropFailedEvents();
  } else if (intervals_.Order(operations, options_.touching_is_ordered, file.names_processes) &&
             !options_.touching_is_ordered) {
    file.notes.emplace_back(
        "operations that end and start at one timestamp were taken as concurrent; "
        "--touching ordered orders them");
  }
  if (!file.names_processes) AssignProcesses(operations);
  if (MixesNumbersAndDigits(draft_.history)) {
    file.notes.emplace_back(
        "some values are numbers and some are strings of digits; 1 and \"1\" differ");
  }
  if (operations.empty()) file.notes.emplace_back("the history has no operations to check");
  file.history = std::move(draft_.history);
  return file;
}

HistoryFile Assembler::Finish(History history, SpecKind spec) {
  return {.history = std::move(history), .spec = {.kind = spec}, .notes = Notes()};
}

void Assembler::NumberNamedProcesses() {
  if (made_up_processes_ == 0) return;
  std::vector<Operation>& operations = draft_.history.operations;
  int32_t last = -1;
  for (const Operation& operation : operations) last = std::max(last, operation.process);
  for (Operation& operation : operations) {
    if (operation.process < 0) operation.process = last - operation.process;
  }
}

void Assembler::DropFailedEvents() {
  if (failed_ == 0) return;
  std::vector<Operation>& operations = draft_.history.operations;
  std::vector<EventIndex> dropped_before(events_);
  for (size_t i = 0; i < operations.size(); ++i) {
    if (draft_.wordings[i].failed) dropped_before[operations[i].call] = 1;
  }
  std::partial_sum(dropped_before.begin(), dropped_before.end(), dropped_before.begin());
  size_t kept = 0;
  for (size_t i = 0; i < operations.size(); ++i) {
    if (draft_.wordings[i].failed) continue;
    Operation& operation = operations[kept++] = operations[i];
    operation.call -= dropped_before[operation.call];
    if (!operation.pending()) operation.ret -= dropped_before[operation.ret];
  }
  operations.resize(kept);
}

std::vector<std::string> Assembler::Notes() const {
  std::vector<std::string> notes;
  for (const auto& [what, first_line, count] : skipped_) {
    notes.push_back(
        count == 1 ? Concat("skipped 1 ", what, ", on line ", first_line)
                   : Concat("skipped ", count, " ", what, "s, the first on line ", first_line));
  }
  if (backward_time_line_ != 0) {
    notes.push_back(Concat("`time` goes backwards on line ", backward_time_line_,
                           "; events were taken in the order of the file"));
  }
  return notes;
}

}  // namespace qqc::formats
