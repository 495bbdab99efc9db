#include "harness/tool/check/file_report.h"

#include <algorithm>
#include <functional>

namespace qqc::tool::check {

const Answer& FileReport::Decisive() const {
  const Answer* decisive = &answers.front();
  for (const Answer& answer : answers) {
    if (answer.follows_from) continue;
    const Verdict so_far = decisive->follows_from ? Verdict::kYes : decisive->result.verdict;
    // sc is off the ladder, so a no further up says more.
    const bool says_more = answer.condition != Condition::kSequential || so_far != Verdict::kNo;
    if ((answer.result.verdict == Verdict::kNo && says_more) ||
        (answer.result.verdict == Verdict::kUndecided && so_far == Verdict::kYes)) {
      decisive = &answer;
    }
  }
  return *decisive;
}

void FileReport::GiveUp(const std::string& why) {
  unfinished = why;
  for (Answer& answer : answers) {
    CheckResult& result = answer.result;
    const bool is_open = result.verdict == Verdict::kUndecided ||
                         (result.verdict == Verdict::kNo && &answer == &Decisive());
    if (is_open && result.reason.empty()) result.reason = why;
  }
}

std::optional<uint32_t> FileReport::FailingLine(const Answer& answer) const {
  if (answer.result.failing_prefix.value_or(0) == 0 || !file) return std::nullopt;
  const EventIndex last = answer.result.failing_prefix.value_or(0) - 1;
  for (const Operation& operation : file->history.operations) {
    if (operation.call == last) return operation.call_line;
    if (operation.ret == last) return operation.return_line;
  }
  return std::nullopt;
}

size_t FileReport::CountPending() const {
  if (!file) return 0;
  return static_cast<size_t>(
      std::ranges::count_if(file->history.operations, std::mem_fn(&Operation::pending)));
}

std::string_view VerdictWord(Verdict verdict) {
  return verdict == Verdict::kYes ? "yes" : verdict == Verdict::kNo ? "no" : "undecided";
}

void Tally::Add(const FileReport& report) {
  if (!report.error.empty()) {
    ++errors;
  } else if (!report.skipped.empty()) {
    ++skipped;
  } else {
    const Verdict verdict =
        report.answers.empty() ? Verdict::kUndecided : report.Decisive().result.verdict;
    ++(verdict == Verdict::kYes ? yes : verdict == Verdict::kNo ? no : undecided);
  }
}

protocol::ExitStatus Tally::status() const {
  if (errors > 0 || yes + no + undecided == 0) return protocol::ExitStatus::kBadInput;
  if (no > 0) return protocol::ExitStatus::kViolation;
  return undecided > 0 ? protocol::ExitStatus::kUndecided : protocol::ExitStatus::kHolds;
}

}  // namespace qqc::tool::check
