// What the paper says of the conditions themselves, tested on all small histories.
#include <algorithm>
#include <array>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/check.h"
#include "checkers/measures.h"
#include "checkers/support/definitions.h"
#include "checkers/support/proxy.h"
#include "harness/tool/paper/statements.h"

namespace qqc::tool::paper {
namespace {

constexpr HistorySpace kSmallCounters{SpecKind::kCounter, 5};
constexpr HistorySpace kSmallStacks{SpecKind::kStack, 4};
constexpr HistorySpace kSmallQueues{SpecKind::kQueue, 4};

using TestOfAnyKind = std::function<bool(const History&, SpecKind)>;

Evidence OnEachKind(Experiments& experiments, uint32_t counter_operations,
                    const TestOfAnyKind& test) {
  std::vector<Evidence> parts;
  for (const HistorySpace& space :
       {HistorySpace{SpecKind::kCounter, counter_operations}, kSmallStacks, kSmallQueues}) {
    parts.push_back(
        experiments.EachHistory(space, [&](const History& h) { return test(h, space.kind); }));
  }
  return AllOf(parts);
}

// Every history in `space` that meets `first` meets `second`.
Evidence TestImplication(Experiments& experiments, const HistorySpace& space, Condition first,
                         Condition second) {
  return experiments.EachHistory(space, [&](const History& history) {
    return !experiments.Meets(history, space.kind, first) ||
           experiments.Meets(history, space.kind, second);
  });
}

Evidence StrictlyInside(Experiments& experiments, Condition inner, Condition outer) {
  return AllOf({TestImplication(experiments, kSmallCounters, inner, outer),
                TestImplication(experiments, kSmallStacks, inner, outer),
                TestImplication(experiments, kSmallQueues, inner, outer),
                Negated(TestImplication(experiments, kSmallCounters, outer, inner))});
}

Evidence IncomparableWithSequential(Experiments& experiments) {
  HistorySpace apart = kSmallCounters;
  apart.thread_each = true;
  return AllOf(
      {Negated(
           TestImplication(experiments, kSmallCounters, Condition::kQqc, Condition::kSequential)),
       Negated(TestImplication(experiments, apart, Condition::kSequential, Condition::kQqc))});
}

std::optional<uint32_t> LeastSlack(const History& history, SpecKind kind) {
  const std::optional<OutOfOrder> measure = MeasureOutOfOrder(history, {.kind = kind});
  if (!measure || measure->verdict != Verdict::kYes) return std::nullopt;
  return measure->at_least;
}

// One way by search. The other by the paper's family, [+a +b1 ... +bn +c -c +a].
Evidence IncomparableWithOutOfOrder(Experiments& experiments) {
  constexpr uint32_t kLongest = 8;
  const Evidence not_qqc =
      Negated(experiments.EachHistory(kSmallStacks, [&](const History& history) {
        return LeastSlack(history, SpecKind::kStack) != 1 ||
               experiments.Meets(history, SpecKind::kStack, Condition::kQqc);
      }));
  std::string ahead;
  Evidence far_off;
  for (uint32_t n = 1; n <= kLongest; ++n) {
    absl::StrAppend(&ahead, " +b", n);
    far_off = experiments.OneHistory(
        SpecKind::kQueue, "[+a" + ahead + " +c -c +a]", [&](const History& h) {
          return experiments.Meets(h, SpecKind::kQueue, Condition::kQqc) &&
                 LeastSlack(h, SpecKind::kQueue) == n;
        });
    if (far_off.ruling != Ruling::kHeld) return far_off;
  }
  far_off.bound = absl::StrCat("a QQC history that is k out of order, for each k to ", kLongest);
  return AllOf({not_qqc, far_off});
}

Evidence CutsAgreeWithCounting(Experiments& experiments) {
  return OnEachKind(experiments, 4, [&](const History& history, SpecKind kind) {
    const auto agree = [&](Condition condition) {
      return experiments.Meets(history, kind, condition) ==
             support::HoldsByCuts(history, {.kind = kind}, condition);
    };
    return agree(Condition::kLinearizable) && agree(Condition::kQqc) &&
           agree(Condition::kQuiescent);
  });
}

Evidence ProxyIsSound(Experiments& experiments) {
  return AllOf({OnEachKind(experiments, 5,
                           [&](const History& history, SpecKind kind) {
                             return !support::ProxyAccepts(history, {.kind = kind}) ||
                                    experiments.Meets(history, kind, Condition::kQqc);
                           }),
                experiments.Fuzz("proxy_stack", "qqc", 50'000)});
}

Evidence ProxyIsComplete(Experiments& experiments) {
  return OnEachKind(experiments, 5, [&](const History& history, SpecKind kind) {
    return !experiments.Meets(history, kind, Condition::kQqc) ||
           support::ProxyAccepts(history, {.kind = kind});
  });
}

// If each counter alone is QQC, the merged witness must meet the counting rule over all calls.
bool MergedWitnessIsInTime(const History& history) {
  const std::optional<Witness> merged = support::MergedWitness(history, {}, Condition::kQqc);
  if (!merged) return true;
  std::map<uint32_t, int64_t> counters;
  int64_t place = 0;
  for (const WitnessEntry& entry : *merged) {
    if (!entry.id) return false;
    const Operation& operation = history.operations[*entry.id];
    const auto calls = std::count_if(history.operations.begin(), history.operations.end(),
                                     [&](const Operation& o) { return o.call < operation.ret; });
    if (calls < ++place || operation.result.number() != counters[operation.object]++) return false;
  }
  return place == std::ssize(history.operations);
}

Evidence StackExampleIsQqc(Experiments& experiments, const std::string& text) {
  return experiments.OneHistory(SpecKind::kStack, text, [&](const History& history) {
    return experiments.Meets(history, SpecKind::kStack, Condition::kCausalQqc) &&
           !experiments.Meets(history, SpecKind::kStack, Condition::kLinearizable);
  });
}

constexpr std::array kConditionStatements = std::to_array<Statement>({
    {"lin-in-qqc", "Linearizability is strictly stronger than QQC", Ruling::kHeld,
     [](Experiments& experiments) {
       return StrictlyInside(experiments, Condition::kLinearizable, Condition::kQqc);
     }},
    {"qqc-in-qc", "QQC is strictly stronger than quiescent consistency", Ruling::kHeld,
     [](Experiments& experiments) {
       return StrictlyInside(experiments, Condition::kQqc, Condition::kQuiescent);
     }},
    {"qqc-and-sc", "QQC and sequential consistency are incomparable", Ruling::kHeld,
     IncomparableWithSequential},
    {"qqc-and-k", "QQC and k-out-of-order are incomparable", Ruling::kHeld,
     IncomparableWithOutOfOrder},
    {"cuts-counting", "The definitions by cuts and by counting agree, for lin, QQC and QC",
     Ruling::kHeld, CutsAgreeWithCounting},
    {"compositional", "QQC is compositional: merge joins the objects' witnesses", Ruling::kHeld,
     [](Experiments& experiments) {
       return experiments.EachHistory(HistorySpace{SpecKind::kCounter, 5, 2},
                                      MergedWitnessIsInTime);
     }},
    {"proxy-sound", "The speculative proxy is sound for QQC", Ruling::kHeld, ProxyIsSound},
    {"proxy-complete", "The speculative proxy is complete for QQC", Ruling::kHeld, ProxyIsComplete},
    {"proxy-causal", "The proxy can pop a value before its push is called; the causal one cannot",
     Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({Negated(experiments.Fuzz("proxy_stack", "causal-qqc", 1'000'000)),
                     experiments.Fuzz("causal_proxy_stack", "causal-qqc", 50'000)});
     }},
    {"proxy-example", "The causal proxy's example is QQC and not linearizable", Ruling::kRefuted,
     [](Experiments& experiments) {
       return StackExampleIsQqc(experiments, "[+c +a +b +c] -a -b");
     }},
    {"proxy-example-repair", "Repair: another example makes that point", Ruling::kHeld,
     [](Experiments& experiments) {
       return StackExampleIsQqc(experiments, "[+c +b +a +c] -c -b -a");
     }},
});

}  // namespace

std::span<const Statement> StatementsOnConditions() { return kConditionStatements; }

}  // namespace qqc::tool::paper
