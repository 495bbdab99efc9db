#include "checkers/formats/internal/assembler.h"

#include <algorithm>

#include "checkers/formats/internal/interpreter.h"
#include "checkers/formats/internal/renumbering.h"
#include "checkers/formats/internal/text.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::formats {
namespace {

constexpr int64_t kNativeVersion = 1;
constexpr const char* kNoOperations = "the history has no operations to check";
// Leaves room above for a made-up process for every operation.
constexpr int64_t kLargestPlainProcess = 100'000'000;

bool IsNemesis(const Scalar& process) {
  return process.kind == Scalar::Kind::kText &&
         (SameIgnoringCase(process.text, "nemesis") || process.text == ":nemesis");
}

// For a record that is no operation.
void CheckNotNested(const Record& record) {
  const bool is_counterexample = std::ranges::any_of(
      record.unknown(), [](const auto& field) { return field.value.text == "qqc-counterexample"; });
  // Its history is not enough: the target holds the capacity, the first value or the whole model.
  if (is_counterexample) {
    Refuse(record.line(), "this is a counterexample, and not a history; give it to `qqc replay`");
  }
  if (!record.Has(Field::kHistory)) return;
  Refuse(record.line(),
         "the operations are inside a field such as `history`; give that list alone, as `jq "
         ".history` prints it");
}

}  // namespace

void Assembler::Add(const Record& record) {
  if (IsNemesis(record[Field::kProcess])) {
    ++nemesis_events_;
    return Skip("nemesis event", record.line());
  }
  if (!record.Has(Field::kFunction) && !record.Has(Field::kType)) {
    CheckNotNested(record);
    if (record.Has(Field::kSpec)) return AddHeader(record);
  }
  // An event may well have extra fields with names such as `start` or `from`.
  if (record.Has(Field::kStart) && events_ == 0 && !IsCall(record)) return AddRow(record);
  if (rows_ > 0) Refuse(record.line(), "an event, or a row without a start, among interval rows");
  if (SaysNothing(record[Field::kType]) && SaysNothing(record[Field::kStatus])) {
    Refuse(record.line(), "the event has no `type`: invoke, ok, fail or info");
  }
  IsCall(record) ? AddCall(record) : AddReturn(record);
}

void Assembler::AddHeader(const Record& record) {
  const Scalar& version = record[Field::kVersion];
  if (!version.absent() &&
      (version.kind != Scalar::Kind::kInt || version.number > kNativeVersion)) {
    Refuse(record.line(), "the file is of version ", Describe(version), ", and this qqc reads ",
           kNativeVersion);
  }
  if (record.Has(Field::kSetting)) {
    Refuse(record.line(),
           "a header cannot set a first value or a capacity; give --initial or --capacity");
  }
  unknown_fields_.Watch(record, nullptr);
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

void Assembler::AddCall(const Record& record) {
  std::vector<Operation>& operations = draft_.history.operations;
  const int32_t process = ReadProcess(record);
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
  const OperationId id = open->second = operations_.Start(record, process);
  operations.back().call = events_++;
  AddEventTime(id, /*is_call=*/true, record);
  WatchOtherProcess(record, process);
  unknown_fields_.Watch(record, nullptr);
}

void Assembler::AddReturn(const Record& record) {
  const int32_t process = ReadProcess(record);
  const auto open = open_.find(process);
  if (open == open_.end()) {
    outcomes_.Read(record, Verb::kWrite);  // A misspelled `invoke` is the likelier fault.
    Refuse(record.line(), "a return without a call: ", DescribeProcess(record),
           " has no call open");
  }
  const OperationId id = open->second;
  open_.erase(open);
  const Outcome outcome = ReadOutcome(id, record);
  operations_.CheckReturn(id, record);
  if (outcome.type == EventType::kOk) {
    operations_.Complete(id, record, outcome);
    draft_.history.operations[id].ret = events_++;
    AddEventTime(id, /*is_call=*/false, record);
  } else if (outcome.type == EventType::kInfo) {
    operations_.CheckUnfinished(id, record, outcome);
    timed_out_[process] = id;
  }
}

void Assembler::AddRow(const Record& record) {
  ++rows_;
  draft_.has_rows = true;
  const bool has_process = record.Has(Field::kProcess);
  rows_with_process_ += has_process ? 1 : 0;
  if (!has_process && row_without_process_line_ == 0) row_without_process_line_ = record.line();
  const OperationId id = operations_.Start(record, has_process ? ReadProcess(record) : 0);
  WatchOtherProcess(record, draft_.history.operations[id].process);

  const Outcome outcome = ReadOutcome(id, record);
  if (outcome.type == EventType::kFail) return;
  const Scalar& start = ReadTime(record, Field::kStart);
  const Scalar& end = ReadTime(record, Field::kEnd);
  if (end.absent() && outcome.type == EventType::kOk) {
    Refuse(record.line(), "the operation has a start and no `end`; write null if it is pending");
  }
  const bool returns = outcome.type == EventType::kOk && !Intervals::IsOpenEnd(end);
  intervals_.Add(id, start, returns ? &end : nullptr, record.line());
  if (!returns) return operations_.CheckUnfinished(id, record, outcome);
  operations_.Complete(id, record, outcome);
  draft_.history.operations[id].ret = Intervals::kNotNumberedYet;
}

Outcome Assembler::ReadOutcome(OperationId id, const Record& record) {
  Wording& wording = draft_.wordings[id];
  Outcome outcome = outcomes_.Read(record, wording.verb);
  // One that has an error, or a word such as :timed-out for its values, may never have compared.
  if (outcome.type == EventType::kFail && wording.verb == Verb::kCompareAndSet &&
      options_.failed_cas_compared && !HasError(record) &&
      (draft_.has_rows || record[Field::kValue].kind != Scalar::Kind::kText ||
       record.Has(Field::kValue2))) {
    outcome = {.uses_up_result = true};
    wording.compared_unequal = true;
  }
  wording.result_says_fail = outcome.type == EventType::kFail && outcome.uses_up_result;
  wording.failed = outcome.type == EventType::kFail;
  unknown_fields_.Watch(record, outcome.type == EventType::kOk ? &wording : nullptr);
  return outcome;
}

// Refuses a second unit, and a field that has a unit in only some records.
const Scalar& Assembler::ReadTime(const Record& record, Field field) {
  const Scalar& time = record[field];
  if (time.blank()) return time;
  const uint32_t unit = record.NanosPerUnit(field);
  std::optional<TimeName>& own = time_names_[field == Field::kStart ? 0
                                             : field == Field::kEnd ? 1
                                                                    : 2];
  if (own && own->nanos_per_unit == unit) return time;
  for (const std::optional<TimeName>& other : time_names_) {
    if (!other || other->nanos_per_unit == unit) continue;
    if (&other != &own && (unit == 0 || other->nanos_per_unit == 0)) continue;
    Refuse(record.line(), Excerpt(record.Spelling(field)), " and ", Excerpt(other->spelling),
           " on line ", other->line, " have different units; give all times in one unit");
  }
  own = TimeName{std::string(record.Spelling(field)), unit, record.line()};
  return time;
}

void Assembler::AddEventTime(OperationId id, bool is_call, const Record& record) {
  const Scalar& time =
      ReadTime(record, record.EventTimeField(is_call ? Field::kStart : Field::kEnd));
  intervals_.AddEvent(id, is_call, time, record.line());
  if (time.blank()) hidden_clocks_.Watch(record, draft_.history.operations[id].process, is_call);
}

void Assembler::WatchOtherProcess(const Record& record, int32_t process) {
  const auto& [name, value] = record.other_process();
  if (value.blank() || processes_are_shared_) return;
  const std::string other = Describe(value);
  if (other_processes_.try_emplace(process, other).first->second == other) return;
  processes_are_shared_ = true;
  draft_.notes.push_back(Concat(DescribeProcess(record), " has a second ", Excerpt(name),
                                " on line ", record.line(),
                                ", so it is not clear who made each call"));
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
  operations_.Finish();
  outcomes_.Finish();
  hidden_clocks_.Finish();
  const SpecKind kind = InferSpec(draft_, spec());
  unknown_fields_.Finish(kind);
  HistoryFile file;
  file.spec = Interpret(draft_, kind, options_);
  file.names_processes =
      !processes_are_call_ids_ && !processes_are_shared_ && row_without_process_line_ == 0;

  std::vector<Operation>& operations = draft_.history.operations;
  NumberNamedProcesses();
  OrderByTime(file.names_processes);
  DropLeftOut(operations);
  file.left_out = nemesis_events_ + draft_.wordings.size() - operations.size();
  if (draft_.Uses(Verb::kDrain)) {
    ExpandDrains(draft_.history, draft_.drains);
    draft_.notes.emplace_back("a drain was taken as one removal after another, until none is left");
  }
  if (!file.names_processes) AssignProcesses(operations);
  if (MixesNumbersAndDigits(draft_.history)) {
    draft_.notes.emplace_back(
        "some values are numbers and some are strings of digits; 1 and \"1\" differ");
  }
  if (operations.empty()) draft_.notes.emplace_back(kNoOperations);
  file.notes = Notes();
  file.history = std::move(draft_.history);
  return file;
}

void Assembler::OrderByTime(bool names_processes) {
  std::vector<Operation>& operations = draft_.history.operations;
  if (rows_ == 0) {
    const std::optional<uint32_t> line = intervals_.FindBackwardEvent();
    if (!line) return;
    draft_.notes.push_back(
        Concat("the time goes backwards on line ", *line, "; events were ordered by their times"));
    for (Operation& operation : operations) {
      if (!operation.pending()) operation.ret = Intervals::kNotNumberedYet;
    }
  }
  if (intervals_.Order(operations, options_.touching_is_ordered, names_processes) &&
      !options_.touching_is_ordered) {
    draft_.notes.emplace_back(
        "operations that end and start at one timestamp were taken as concurrent; "
        "--touching ordered orders them");
  }
}

HistoryFile Assembler::Finish(History history, SpecKind spec) {
  if (history.operations.empty()) draft_.notes.emplace_back(kNoOperations);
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

std::vector<std::string> Assembler::Notes() const {
  std::vector<std::string> notes;
  for (const auto& [what, first_line, count] : skipped_) {
    notes.push_back(
        count == 1 ? Concat("skipped 1 ", what, ", on line ", first_line)
                   : Concat("skipped ", count, " ", what, "s, the first on line ", first_line));
  }
  notes.insert(notes.end(), draft_.notes.begin(), draft_.notes.end());
  return notes;
}

}  // namespace qqc::formats
