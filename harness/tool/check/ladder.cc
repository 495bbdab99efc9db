#include "harness/tool/check/ladder.h"

#include <algorithm>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "checkers/support/text.h"
#include "harness/tool/check/inputs.h"

namespace qqc::tool::check {
namespace {

// Those with fast algorithms first, since each verdict may settle others.
constexpr Condition kCheckingOrder[] = {
    Condition::kLinearizable,  Condition::kQqc,       Condition::kQuiescent,
    Condition::kWeakQuiescent, Condition::kCausalQqc, Condition::kSequential,
};

// Touching timestamps can make one process's operations overlap. Then only `sc` keeps their order.
bool HasSequentialProcesses(const History& history) {
  absl::flat_hash_map<int32_t, EventIndex> last_return;
  return std::ranges::all_of(history.operations, [&](const Operation& operation) {
    return std::exchange(last_return[operation.process], operation.ret) <= operation.call;
  });
}

bool ImpliesFor(const History& history, Condition stronger, Condition weaker) {
  return Implies(stronger, weaker) &&
         (weaker != Condition::kSequential || HasSequentialProcesses(history));
}

bool IsOpen(const Answer& answer) { return answer.result.verdict == Verdict::kUndecided; }

void Propagate(const History& history, const Answer& known, std::vector<Answer>& answers) {
  if (IsOpen(known)) return;
  const bool holds = known.result.verdict == Verdict::kYes;
  for (Answer& answer : answers) {
    if (IsOpen(answer) && (holds ? ImpliesFor(history, known.condition, answer.condition)
                                 : ImpliesFor(history, answer.condition, known.condition))) {
      answer.result = {};
      answer.result.verdict = known.result.verdict;
      answer.follows_from = known.condition;
    }
  }
}

}  // namespace

Deadline ShareOfTime(Deadline deadline, bool is_last) {
  const Deadline now = Deadline::clock::now();
  return is_last ? deadline : now + (deadline - now) / 2;
}

void Judge(const CheckRequest& request, Deadline deadline, LimitKeeper& keeper,
           FileReport& report) {
  if (!report.file) return;
  const History& history = report.file->history;
  const Spec& spec = report.file->spec;
  const auto begin = [&](std::string_view verb, std::string_view job, bool is_last) {
    keeper.Begin(support::Concat(verb, " ", job, " of ", DisplayName(report.path)), "operations");
    return CheckOptions{
        .deadline = ShareOfTime(deadline, is_last),
        .memory_limit_bytes = keeper.SpareBytes(),
        .progress = [&keeper](size_t placed, size_t total) { keeper.Advance(placed, total); }};
  };

  // Verdicts come before explanations: they are cheaper, and stand if a limit is reached later.
  const bool explains_at_once = request.witness || request.html;
  size_t unchecked = report.answers.size();
  for (const Condition condition : kCheckingOrder) {
    const auto answer = std::ranges::find(report.answers, condition, &Answer::condition);
    if (answer == report.answers.end()) continue;
    const bool is_last = --unchecked == 0 && !request.whole_ladder;
    if (!IsOpen(*answer)) continue;
    CheckOptions options = begin("checking", Info(condition).name, is_last);
    options.explain = explains_at_once;
    CheckResult result = Check(history, spec, condition, options);

    const std::unique_lock paused = keeper.Pause();
    answer->result = std::move(result);
    Propagate(history, *answer, report.answers);
  }
  for (Answer& answer : report.answers) {
    if (answer.result.verdict != Verdict::kNo || answer.follows_from || explains_at_once) continue;
    // On the whole ladder, the weakest no says the most.
    if (request.whole_ladder && &answer != &report.Decisive()) continue;
    CheckResult result =
        Check(history, spec, answer.condition,
              begin("explaining", Info(answer.condition).name, report.answers.size() == 1));
    const std::unique_lock paused = keeper.Pause();
    if (result.verdict == Verdict::kNo) {
      answer.result = std::move(result);
    } else {
      answer.result.reason = "No order fits, but a limit was reached while looking for the cause.";
    }
  }
  if (!request.whole_ladder) return;

  const CheckOptions options = begin("taking", "the measures", /*is_last=*/true);
  const std::optional<OutOfOrder> out_of_order = MeasureOutOfOrder(history, spec, options);
  std::optional<CounterDrift> drift;
  if (spec.kind == SpecKind::kCounter) drift = MeasureCounterDrift(history);
  const std::unique_lock paused = keeper.Pause();
  report.out_of_order = out_of_order;
  report.drift = drift;
}

}  // namespace qqc::tool::check
