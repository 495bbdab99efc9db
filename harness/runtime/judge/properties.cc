#include "harness/runtime/judge/properties.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "checkers/support/order.h"
#include "harness/runtime/judge/quick_linearization.h"
#include "harness/runtime/workload/probe_marks.h"

namespace qqc::runtime::judge {
namespace {

// The quick search costs less than a look in the cache, so it goes first once it keeps succeeding.
constexpr uint64_t kStreakToSkipCache = 32;
// As WorkBudget counts. A history's class is only for the statistics.
constexpr uint64_t kSmallBudgetForClaim = 300'000;
constexpr uint64_t kSmallBudgetForClass = 2'000;
constexpr uint64_t kAnyWork = WorkBudget().limit;
constexpr auto kCheckTimeLimit = std::chrono::seconds(2);
constexpr size_t kCheckMemoryLimit = size_t{512} << 20;

CheckResult Violated(std::string reason, std::vector<OperationId> culprits) {
  CheckResult result;
  result.verdict = Verdict::kNo;
  result.reason = std::move(reason);
  result.culprits = std::move(culprits);
  return result;
}

CheckResult Satisfied() {
  CheckResult result;
  result.verdict = Verdict::kYes;
  return result;
}

}  // namespace

PropertyJudge::PropertyJudge(const workload::Workload& workload, bool by_thread,
                             RunContext& context)
    : target_(workload.target()),
      by_thread_(by_thread),
      effort_(context.effort),
      spec_(target_.spec) {
  if (workload.specification() != nullptr)
    spec_.model = &model_.emplace(*workload.specification(), context);
}

void PropertyJudge::Open(const Execution& execution) {
  execution_ = &execution;
  cache_.SetHistory(execution.history, by_thread_);
  const bool searches_first = linearizable_streak_ >= kStreakToSkipCache;
  if (searches_first && QuicklyLinearizes(execution.history, spec_)) {
    uncached_.fill(Verdict::kYes);
    verdicts_ = &uncached_;
    return;
  }
  verdicts_ = cache_.Find();
  if (verdicts_ == nullptr) {
    verdicts_ = cache_.Add();
    if (!searches_first && QuicklyLinearizes(execution.history, spec_)) {
      verdicts_->fill(Verdict::kYes);
    }
  }
  // Only the quick search settles every condition at once.
  const bool was_quick =
      !searches_first && std::ranges::count(*verdicts_, Verdict::kYes) == std::ssize(*verdicts_);
  linearizable_streak_ = was_quick ? linearizable_streak_ + 1 : 0;
}

CheckResult PropertyJudge::RunCheck(const History& history, Condition condition, bool explain,
                                    uint64_t budget) {
  if (model_) model_->Prepare();
  WorkBudget work = {.limit = budget};
  CheckResult result = Check(history, spec_, condition,
                             {.deadline = std::chrono::steady_clock::now() + kCheckTimeLimit,
                              .memory_limit_bytes = kCheckMemoryLimit,
                              .explain = explain,
                              .work = &work});
  effort_.checking += work.spent;
  if (model_ && model_->failed() && result.verdict == Verdict::kNo) {
    result.verdict = Verdict::kUndecided;
    result.reason = "The specification itself fails on some order of these operations.";
  }
  return result;
}

Verdict PropertyJudge::DecideCondition(Condition condition, uint64_t small_budget) {
  Verdicts& verdicts = *verdicts_;
  const auto index = static_cast<size_t>(condition);
  if (verdicts[index]) return *verdicts[index];
  for (size_t other = 0; other < verdicts.size(); ++other) {
    if (verdicts[other] == Verdict::kYes && Implies(static_cast<Condition>(other), condition))
      return *(verdicts[index] = Verdict::kYes);
  }
  const uint64_t budget = has_small_budget() ? small_budget : kAnyWork;
  const Verdict verdict = RunCheck(execution_->history, condition, false, budget).verdict;
  if (verdict != Verdict::kUndecided || !has_small_budget()) verdicts[index] = verdict;
  return verdict;
}

Verdict PropertyJudge::Decide(protocol::PropertyId property) {
  const std::optional<Condition> condition = protocol::AsCondition(property);
  if (!condition) return Explain(property).verdict;
  if (!IsAboutExecutions(*condition)) return DecideCondition(*condition, kSmallBudgetForClaim);
  return FindOvertaking(workload::WirePassages(*execution_), *condition) ? Verdict::kNo
                                                                         : Verdict::kYes;
}

CheckResult PropertyJudge::Explain(protocol::PropertyId property) {
  const History& history = execution_->history;
  const std::optional<Condition> condition = protocol::AsCondition(property);
  if (property == protocol::PropertyId::kObstructionFree)
    return execution_->obstructed_at ? Violated("", {}) : Satisfied();
  if (!condition) return CheckEmitted(property);
  if (!IsAboutExecutions(*condition)) {
    // Running into the same limit again would only take as long again.
    const bool is_hopeless = (*verdicts_)[static_cast<size_t>(*condition)] == Verdict::kUndecided;
    return RunCheck(history, *condition, true, is_hopeless ? kSmallBudgetForClaim : kAnyWork);
  }
  const std::optional<Overtaking> pair =
      FindOvertaking(workload::WirePassages(*execution_), *condition);
  if (!pair) return Satisfied();
  const auto name = [&](const WirePassage& passage) {
    return DescribeOperation(history, spec_.kind, history.operations[passage.operation]);
  };
  return Violated(absl::StrCat(name(pair->fast), " enters a wire after ", name(pair->slow),
                               " and leaves it first."),
                  {pair->slow.operation, pair->fast.operation});
}

CheckResult PropertyJudge::CheckEmitted(protocol::PropertyId property) const {
  const History& history = execution_->history;
  const std::vector<OperationId> emitted = workload::EmittedOrder(*execution_);
  const auto name = [&](OperationId id) {
    return DescribeOperation(history, spec_.kind, history.operations[id]);
  };
  if (!workload::HasMark(*execution_, workload::kAsksForOperation))
    return Satisfied();  // The session then refuses the claim.
  if (property == protocol::PropertyId::kEmitsAll) {
    for (OperationId id = 0; id < history.operations.size() && execution_->open_calls == 0; ++id) {
      if (std::ranges::count(emitted, id) == 1) continue;
      return Violated(
          absl::StrCat("Every call has returned, and the emitter has ",
                       std::ranges::count(emitted, id) == 0 ? "not printed " : "repeated ",
                       name(id), "."),
          {id});
    }
    return Satisfied();
  }
  const bool is_about_order = property == protocol::PropertyId::kEmitsLegally;
  const size_t legal = is_about_order ? support::CountLegalStart(history, spec_, emitted) : 0;
  for (size_t place = 1; place <= emitted.size(); ++place) {
    const OperationId id = emitted[place - 1];
    if (id >= history.operations.size()) return Violated("It emits an unknown operation.", {});
    const Operation& operation = history.operations[id];
    if (is_about_order) {
      if (place <= legal) continue;
      return Violated(absl::StrCat("The emitter prints ", name(id), " in place ", place,
                                   ", where the specification does not allow it."),
                      {id});
    }
    const auto deadline = static_cast<size_t>(std::ranges::count_if(
        history.operations, [&](const Operation& other) { return other.call < operation.ret; }));
    if (place <= deadline) continue;
    return Violated(absl::StrCat("The emitter prints ", name(id), " in place ", place,
                                 ", but only ", deadline, " calls were made before it returned."),
                    {id});
  }
  return Satisfied();
}

protocol::HistoryClass PropertyJudge::Classify() {
  constexpr std::array kLadder = {Condition::kLinearizable, Condition::kQqc, Condition::kQuiescent};
  for (size_t rung = 0; rung < kLadder.size(); ++rung) {
    const Verdict verdict = DecideCondition(kLadder[rung], kSmallBudgetForClass);
    if (verdict == Verdict::kYes) return static_cast<protocol::HistoryClass>(rung);
    if (verdict == Verdict::kUndecided) return protocol::HistoryClass::kUnclassified;
  }
  return protocol::HistoryClass::kNone;
}

bool PropertyJudge::MayWait(std::optional<uint32_t> capacity) {
  const std::vector<Operation>& operations = execution_->history.operations;
  if (execution_->open_calls == 0) return false;
  if (target_.may_wait_forever) return true;
  if (target_.is_collection()) {
    int64_t size = 0;
    for (const Operation& operation : operations) {
      if (operation.pending()) continue;
      if (operation.method == Method::kAdd && operation.result.is_nil()) ++size;
      if (operation.method == Method::kRemove && !operation.result.is_nil()) --size;
    }
    return std::ranges::all_of(operations, [&](const Operation& operation) {
      if (!operation.pending()) return true;
      if (!target_.MayWaitIn(operation.method)) return false;
      return operation.method == Method::kAdd ? capacity && size >= *capacity : size <= 0;
    });
  }
  if (!model_) return false;
  // Ask whether the calls that returned have an order after which each of the others would wait.
  History questions = execution_->history;
  std::vector<Operation>& asked = questions.operations;
  std::ranges::sort(asked, {}, [](const Operation& operation) {
    return std::pair(operation.pending(), operation.call);
  });
  const std::span<Operation> waiting = std::span(asked).last(execution_->open_calls);
  const auto renumbered = [&](EventIndex event) {
    return event - static_cast<EventIndex>(std::ranges::count_if(
                       waiting, [&](const Operation& other) { return other.call < event; }));
  };
  EventIndex next_event = 0;
  for (Operation& operation : std::span(asked).first(asked.size() - waiting.size())) {
    operation.call = renumbered(operation.call);
    operation.ret = renumbered(operation.ret);
    next_event += 2;
  }
  for (Operation& operation : waiting) {
    operation.method = ReplayedModel::WouldWait(operation.method);
    operation.result = Value::Bool(true);
    operation.call = next_event++;
    operation.ret = next_event++;
  }
  questions.custom_methods.resize(2 * workload::kMaxMethods);
  return RunCheck(questions, Condition::kQuiescent, false, kAnyWork).verdict != Verdict::kNo;
}

}  // namespace qqc::runtime::judge
