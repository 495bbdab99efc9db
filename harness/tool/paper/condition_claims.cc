// What the paper says of the conditions themselves, tested on all small histories.
#include <algorithm>
#include <array>
#include <optional>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/check.h"
#include "checkers/internal/cuts.h"
#include "checkers/internal/parts.h"
#include "checkers/internal/proxy.h"
#include "checkers/measures.h"
#include "harness/tool/paper/claims.h"

namespace qqc::internal {
namespace {

constexpr HistorySpace kSmallCounters{SpecKind::kCounter, 5};
constexpr HistorySpace kSmallStacks{SpecKind::kStack, 4};
constexpr HistorySpace kSmallQueues{SpecKind::kQueue, 4};

using TestOfAnyKind = std::function<bool(const History&, SpecKind)>;

Evidence OnEachKind(Laboratory& lab, uint32_t counter_operations, const TestOfAnyKind& test) {
  std::vector<Evidence> parts;
  for (const HistorySpace& space :
       {HistorySpace{SpecKind::kCounter, counter_operations}, kSmallStacks, kSmallQueues}) {
    parts.push_back(lab.EachHistory(space, [&](const History& h) { return test(h, space.kind); }));
  }
  return AllOf(parts);
}

Evidence Implies(Laboratory& lab, const HistorySpace& space, Condition first, Condition second) {
  return lab.EachHistory(space, [&](const History& history) {
    return !lab.Meets(history, space.kind, first) || lab.Meets(history, space.kind, second);
  });
}

Evidence StrictlyInside(Laboratory& lab, Condition inner, Condition outer) {
  return AllOf({Implies(lab, kSmallCounters, inner, outer),
                Implies(lab, kSmallStacks, inner, outer), Implies(lab, kSmallQueues, inner, outer),
                Negated(Implies(lab, kSmallCounters, outer, inner))});
}

Evidence IncomparableWithSequential(Laboratory& lab) {
  HistorySpace apart = kSmallCounters;
  apart.thread_each = true;
  return AllOf({Negated(Implies(lab, kSmallCounters, Condition::kQqc, Condition::kSequential)),
                Negated(Implies(lab, apart, Condition::kSequential, Condition::kQqc))});
}

std::optional<uint32_t> LeastSlack(const History& history, SpecKind kind) {
  const std::optional<OutOfOrder> measure = MeasureOutOfOrder(history, {.kind = kind});
  if (!measure || measure->verdict != Verdict::kYes) return std::nullopt;
  return measure->at_least;
}

// One way by search. The other by the paper's family, [+a +b1 ... +bn +c -c +a].
Evidence IncomparableWithOutOfOrder(Laboratory& lab) {
  constexpr uint32_t kLongest = 8;
  const Evidence not_qqc = Negated(lab.EachHistory(kSmallStacks, [&](const History& history) {
    return LeastSlack(history, SpecKind::kStack) != 1 ||
           lab.Meets(history, SpecKind::kStack, Condition::kQqc);
  }));
  std::string ahead;
  Evidence far_off;
  for (uint32_t n = 1; n <= kLongest; ++n) {
    absl::StrAppend(&ahead, " +b", n);
    far_off = lab.OneHistory(SpecKind::kQueue, "[+a" + ahead + " +c -c +a]", [&](const History& h) {
      return lab.Meets(h, SpecKind::kQueue, Condition::kQqc) &&
             LeastSlack(h, SpecKind::kQueue) == n;
    });
    if (far_off.ruling != Ruling::kHeld) return far_off;
  }
  far_off.bound = absl::StrCat("a QQC history that is k out of order, for each k to ", kLongest);
  return AllOf({not_qqc, far_off});
}

Evidence CutsAgreeWithCounting(Laboratory& lab) {
  return OnEachKind(lab, 4, [&](const History& history, SpecKind kind) {
    const auto agree = [&](Condition condition) {
      return lab.Meets(history, kind, condition) ==
             HoldsByDefinition(history, CutTrace::Of(history), {.kind = kind}, condition,
                               Characterization::kCuts, /*most_added=*/0);
    };
    return agree(Condition::kLinearizable) && agree(Condition::kQqc) &&
           agree(Condition::kQuiescent);
  });
}

Evidence ProxyIsSound(Laboratory& lab) {
  return AllOf({OnEachKind(lab, 5,
                           [&](const History& history, SpecKind kind) {
                             return !ProxyAccepts(history, {.kind = kind}) ||
                                    lab.Meets(history, kind, Condition::kQqc);
                           }),
                lab.Fuzz("proxy_stack", "qqc", 50'000)});
}

Evidence ProxyIsComplete(Laboratory& lab) {
  return OnEachKind(lab, 5, [&](const History& history, SpecKind kind) {
    return !lab.Meets(history, kind, Condition::kQqc) || ProxyAccepts(history, {.kind = kind});
  });
}

// If each counter alone is QQC, the merged witness must meet the counting rule over all calls.
bool MergedWitnessIsInTime(const History& history) {
  ObjectParts parts(history);
  std::vector<Witness> witnesses;
  for (uint32_t object = 0; object < parts.size(); ++object) {
    CheckResult result = Check(parts.Select(object), {}, Condition::kQqc);
    if (result.verdict == Verdict::kNo) return true;
    parts.Translate(result);
    witnesses.push_back(std::move(result.witness));
  }
  std::vector<int64_t> counters(parts.size());
  int64_t place = 0;
  for (const WitnessEntry& entry : MergeWitnesses(std::move(witnesses))) {
    if (!entry.id) return false;
    const Operation& operation = history.operations[*entry.id];
    const auto calls = std::count_if(history.operations.begin(), history.operations.end(),
                                     [&](const Operation& o) { return o.call < operation.ret; });
    if (calls < ++place || operation.result.number() != counters[operation.object]++) return false;
  }
  return place == std::ssize(history.operations);
}

Evidence StackExampleIsQqc(Laboratory& lab, const std::string& text) {
  return lab.OneHistory(SpecKind::kStack, text, [&](const History& history) {
    return lab.Meets(history, SpecKind::kStack, Condition::kCausalQqc) &&
           !lab.Meets(history, SpecKind::kStack, Condition::kLinearizable);
  });
}

constexpr std::array kConditionClaims = std::to_array<PaperClaim>({
    {"lin-in-qqc", "Linearizability is strictly stronger than QQC", Ruling::kHeld,
     [](Laboratory& lab) {
       return StrictlyInside(lab, Condition::kLinearizable, Condition::kQqc);
     }},
    {"qqc-in-qc", "QQC is strictly stronger than quiescent consistency", Ruling::kHeld,
     [](Laboratory& lab) { return StrictlyInside(lab, Condition::kQqc, Condition::kQuiescent); }},
    {"qqc-and-sc", "QQC and sequential consistency are incomparable", Ruling::kHeld,
     IncomparableWithSequential},
    {"qqc-and-k", "QQC and k-out-of-order are incomparable", Ruling::kHeld,
     IncomparableWithOutOfOrder},
    {"cuts-counting", "The definitions by cuts and by counting agree, for lin, QQC and QC",
     Ruling::kHeld, CutsAgreeWithCounting},
    {"compositional", "QQC is compositional: merge joins the objects' witnesses", Ruling::kHeld,
     [](Laboratory& lab) {
       return lab.EachHistory(HistorySpace{SpecKind::kCounter, 5, 2}, MergedWitnessIsInTime);
     }},
    {"proxy-sound", "The speculative proxy is sound for QQC", Ruling::kHeld, ProxyIsSound},
    {"proxy-complete", "The speculative proxy is complete for QQC", Ruling::kHeld, ProxyIsComplete},
    {"proxy-causal", "The proxy can pop a value before its push is called; the causal one cannot",
     Ruling::kHeld,
     [](Laboratory& lab) {
       return AllOf({Negated(lab.Fuzz("proxy_stack", "causal-qqc", 1'000'000)),
                     lab.Fuzz("causal_proxy_stack", "causal-qqc", 50'000)});
     }},
    {"proxy-example", "The causal proxy's example is QQC and not linearizable", Ruling::kRefuted,
     [](Laboratory& lab) { return StackExampleIsQqc(lab, "[+c +a +b +c] -a -b"); }},
    {"proxy-example-repair", "Repair: another example makes that point", Ruling::kHeld,
     [](Laboratory& lab) { return StackExampleIsQqc(lab, "[+c +b +a +c] -c -b -a"); }},
});

}  // namespace

std::span<const PaperClaim> ClaimsOnConditions() { return kConditionClaims; }

}  // namespace qqc::internal
