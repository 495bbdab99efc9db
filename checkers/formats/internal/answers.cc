#include "checkers/formats/internal/answers.h"

#include <algorithm>
#include <set>

#include "checkers/formats/internal/refusal.h"
#include "checkers/formats/internal/text.h"
#include "checkers/support/spec_kinds.h"

namespace qqc::formats {
namespace {

bool IsZeroOrOne(Value value) { return value == Value::Int(0) || value == Value::Int(1); }

class AnswerSettler {
 public:
  AnswerSettler(Draft& draft, const Spec& spec) : draft_(draft), spec_(spec) {}

  void Run() {
    const auto says_more = [&](Wording wording) {
      return wording.success != Said::kNothing || wording.found != Said::kNothing ||
             wording.flag != 0 || wording.result_is_stated || wording.compared_unequal ||
             wording.result_says_fail || wording.verb == Verb::kIsEmpty;
    };
    if (spec_.kind != SpecKind::kSet && spec_.kind != SpecKind::kKeyValue &&
        std::ranges::none_of(draft_.wordings, says_more)) {
      return;
    }
    RefuseUnclearFailures();
    ForEachCompleted([&] { Survey(); });
    ForEachCompleted([&] {
      ReadNumber();
      ReadFound();
      ReadBooleanOfALook();
      success_is_status_ |= wording_->success == Said::kYes && SaysNo();
    });
    ForEachCompleted([&] {
      ReadSuccess();
      if (wording_->failed) return;
      CheckFlag();
      CheckSilence();
    });
    if (success_was_answer_) {
      draft_.notes.emplace_back(
          "a field such as `success` was taken as the operation's answer; call it `status`, with "
          "ok "
          "and fail, if it only tells whether the operation took place");
    }
  }

 private:
  void ForEachCompleted(auto action) {
    for (size_t i = 0; i < draft_.wordings.size(); ++i) {
      operation_ = &draft_.history.operations[i];
      wording_ = &draft_.wordings[i];
      if (!operation_->pending()) action();
    }
  }

  bool Is(Method method) const { return operation_->method == method; }
  // Whether its result tells, either way, if something was there.
  bool Tests() const {
    return spec_.kind == SpecKind::kSet || Is(Method::kErase) || Is(Method::kIsEmpty);
  }
  // Whether it returns false when it does nothing.
  bool Tries() const {
    return Is(Method::kCompareAndSet) || Is(Method::kAcquire) ||
           (Is(Method::kAdd) && support::IsCollection(spec_.kind));
  }
  // Whether it returns a value, or nil if there is none.
  bool Looks() const {
    return !Tests() && (Is(Method::kRemove) || Is(Method::kPeek) || Is(Method::kRead));
  }
  bool SaysNo() const {
    if (!Looks()) return operation_->result == Value::Bool(false);
    return operation_->result.is_nil() && spec_.kind != SpecKind::kRegister;
  }

  void RefuseUnclearFailures() {
    for (size_t i = 0; i < draft_.wordings.size(); ++i) {
      operation_ = &draft_.history.operations[i];
      const bool takes = Looks() && support::IsCollection(spec_.kind);
      if (!draft_.wordings[i].result_says_fail || !(Tests() || takes)) continue;
      Refuse(operation_->call_line, "'", VerbName(draft_.wordings[i].verb),
             "' has a result of fail, which may be its answer; write ", takes ? "empty" : "false",
             ", or use `status` if the operation did not take place");
    }
  }

  // A return's value of 1 may repeat an argument of 1, unless the method's others show that it does
  // not repeat its arguments.
  void Survey() {
    const Operation& operation = *operation_;
    if (Tests() && wording_->found == Said::kNo) say_not_found_.insert(operation.method);
    if (Tests() && IsZeroOrOne(operation.result) && !wording_->result_is_stated &&
        operation.result != operation.argument) {
      answers_in_numbers_.insert(operation.method);
    }
    if (!Is(Method::kErase) || operation.result.is_nil() || IsBool(operation.result)) {
      erase_gives_nil_ |= Is(Method::kErase) && wording_->has_result && operation.result.is_nil();
      return;
    }
    const bool repeats = !wording_->result_is_stated && operation.result == operation.argument;
    erase_gives_values_ |=
        !repeats && !IsZeroOrOne(operation.result) && !draft_.IsAcknowledgement(operation.result);
  }

  void ReadNumber() {
    Operation& operation = *operation_;
    if (!Tests() || !IsZeroOrOne(operation.result)) return;
    if (Is(Method::kErase)) {
      // Java's `remove` returns the value that it removed, or null.
      const bool may_be_value = wording_->verb == Verb::kRemove && draft_.Stores(operation.result);
      if (erase_gives_values_ || (may_be_value && erase_gives_nil_)) return;
      if (may_be_value && operation.result == Value::Int(0)) {
        Fail("returns 0, which may be a count or the value that it removed; write true or false");
      }
    }
    const bool repeats =
        !wording_->result_is_stated && operation.result == operation.argument &&
        (draft_.has_rows ? !Is(Method::kErase) : !answers_in_numbers_.contains(operation.method));
    if (!repeats) operation.result = Value::Bool(operation.result.number() != 0);
  }

  void ReadFound() {
    if (wording_->found == Said::kNothing) return;
    const bool found = wording_->found == Said::kYes;
    if (Looks()) {
      if (!found) return FindNothing();
      if (operation_->result.is_nil()) Fail("found a value, and returns none");
    } else if (Tests() && !Is(Method::kAdd) && !Is(Method::kIsEmpty)) {
      Answer(found);
    } else if ((Tests() || (Is(Method::kCompareAndSet) && !found)) && !IsBool(operation_->result) &&
               wording_->success == Said::kNothing) {
      Fail("says only whether something was found; give it a `result` of true or false");
    }
  }

  // A `result` of true or false beside no value, where no value is a Boolean.
  void ReadBooleanOfALook() {
    Value& result = operation_->result;
    if (!Looks() || !IsBool(result) || !wording_->result_is_stated) return;
    if (Is(Method::kRead) && (IsBool(spec_.initial) || draft_.Stores(Value::Bool(true)) ||
                              draft_.Stores(Value::Bool(false)))) {
      return;
    }
    wording_->success = result.number() != 0 ? Said::kYes : Said::kNo;
    // In a row, the value of a `remove` was read as its argument.
    result = draft_.has_rows ? operation_->argument : Value::Nil();
  }

  // `success` is the operation's answer, unless the file has another: then false means it failed.
  void ReadSuccess() {
    if (wording_->compared_unequal) operation_->result = Value::Bool(false);
    if (wording_->success == Said::kNothing) return;
    const bool success = wording_->success == Said::kYes;
    const bool answers = (Tests() || Tries()) && !IsBool(operation_->result);
    const bool takes = Looks() && support::IsCollection(spec_.kind);
    if (!success_is_status_ && (answers || (takes && !success))) {
      success_was_answer_ |= Tests() || !success;
      return answers ? Answer(success) : FindNothing();
    }
    if (success || (wording_->found == Said::kNo && !success_is_status_)) return;
    if ((Tests() || Tries()) && operation_->result == Value::Bool(true)) {
      Fail("returns true, but did not succeed");
    }
    if (Looks() && spec_.kind == SpecKind::kKeyValue && !success_is_status_) {
      Fail(
          "did not succeed, which may mean that it found nothing or that it failed; call the field "
          "`found`, or give a `status` of fail");
    }
    wording_->failed = true;
  }

  void CheckFlag() const {
    if (wording_->flag == 0 || IsBool(operation_->result)) return;
    if (!Tests() && !(wording_->flag_is_false && (Tries() || MayHaveFoundNothing()))) return;
    Fail(Concat("may have its answer in the field ",
                Excerpt(draft_.flag_names[wording_->flag - 1U]),
                "; call that `success`, or remove it"));
  }
  // Beside a `not found`, a mere `ok` may well mean that something was found.
  void CheckSilence() const {
    if (!say_not_found_.contains(operation_->method) || IsBool(operation_->result) ||
        wording_->found != Said::kNothing || (Is(Method::kErase) && erase_gives_values_)) {
      return;
    }
    Fail("does not say whether it found something, though others do; write `found` or true");
  }
  // A removal that found nothing is often logged with a value of 0 and a flag.
  bool MayHaveFoundNothing() const {
    return Looks() && operation_->result == Value::Int(0) && wording_->success == Said::kNothing &&
           wording_->found == Said::kNothing;
  }

  void Answer(bool answer) {
    if (operation_->result == Value::Bool(!answer)) Fail("answers both true and false");
    if (Is(Method::kErase) && erase_gives_values_) return;
    operation_->result = Value::Bool(answer);
    wording_->has_result = true;
  }

  // The value beside such an answer is only what some variable held.
  void FindNothing() {
    operation_->result = Value::Nil();
    wording_->has_result = true;
  }

  [[noreturn]] void Fail(std::string_view fault) const {
    Refuse(operation_->return_line, "'", VerbName(wording_->verb), "' ", fault);
  }

  Draft& draft_;
  const Spec& spec_;
  Operation* operation_ = nullptr;  // The one at hand, and its wording.
  Wording* wording_ = nullptr;
  std::set<Method> answers_in_numbers_;
  std::set<Method> say_not_found_;
  bool erase_gives_values_ = false;
  bool erase_gives_nil_ = false;
  bool success_is_status_ = false;  // Some operation succeeded, and answered no.
  bool success_was_answer_ = false;
};

}  // namespace

void SettleAnswers(Draft& draft, const Spec& spec) { AnswerSettler(draft, spec).Run(); }

}  // namespace qqc::formats
