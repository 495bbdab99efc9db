// What the paper says of its counters and stacks, tested on the built-in targets.
#include <array>
#include <cstdint>
#include <string>

#include "checkers/measures.h"
#include "harness/tool/paper/statements.h"

namespace qqc::tool::paper {
namespace {

constexpr const char* kProper = "properly-popped";
constexpr const char* kInOrder = "no-overtaking";

Evidence OffByAtMostOpenCallsTimes(Experiments& experiments, const Executions& executions,
                                   uint64_t width) {
  return experiments.EachHistory(executions, [&](const History& history) {
    const CounterDrift drift = MeasureCounterDrift(history);
    return drift.off_by <= drift.most_open_calls * width;
  });
}

bool OffByAtMostTwo(const History& history) { return MeasureCounterDrift(history).off_by <= 2; }

// The paper's lemma needs the emitted trace to have every operation, each by its deadline.
Evidence EmitterGivesWitness(Experiments& experiments, const Executions& executions) {
  Evidence complete = experiments.Explore(executions, "emits-all");
  if (complete.ruling != Ruling::kHeld) return complete;
  return experiments.Explore(executions, "emits-in-time");
}

constexpr std::array kStructureStatements = std::to_array<Statement>({
    {"n-counter", "The N-Counter is QQC, and not linearizable", Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Explore({"n_counter", 7, 4}, "qqc"),
                     Negated(experiments.Explore({"n_counter", 3, 2}, "lin"))});
     }},
    {"networks", "The bitonic, periodic and tree counters are QQC and have the step property",
     Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Explore({"bitonic_counter", 4, 2}, "qqc"),
                     experiments.Explore({"periodic_counter", 4, 2}, "qqc"),
                     experiments.Explore({"tree_counter", 6, 3}, "qqc")});
     }},
    {"off-by-kn", "With k open calls, a counter of width N is off by at most k * N", Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({OffByAtMostOpenCallsTimes(experiments, {"n_counter", 7, 4}, 2),
                     OffByAtMostOpenCallsTimes(experiments, {"tree_counter", 9, 2}, 4)});
     }},
    {"off-by-2", "With two open calls, the 2-Counter is off by at most 2", Ruling::kHeld,
     [](Experiments& experiments) { return experiments.EachHistory(Executions{"n_counter", 10, 2}, OffByAtMostTwo); }},
    {"off-by-2-from-qqc", "That bound follows from QQC alone", Ruling::kRefuted,
     [](Experiments& experiments) {
       return experiments.EachHistory(HistorySpace{SpecKind::kCounter, 5}, [&](const History& history) {
         return MostOpenCalls(history) > 2 || OffByAtMostTwo(history) ||
                !experiments.Meets(history, SpecKind::kCounter, Condition::kQqc);
       });
     }},
    {"inc-dec", "The increment/decrement counter is weakly QC, and not QC", Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Explore({"inc_dec_counter", 6, 3}, "weak-qc"),
                     Negated(experiments.Explore({"inc_dec_counter", 4, 4}, "qc"))});
     }},
    {"stack-weak", "The N-Stack whose pop may return nothing is weakly QC", Ruling::kRefuted,
     [](Experiments& experiments) { return experiments.Explore({"n_stack", 6, 2}, "weak-qc"); }},
    {"waiting", "Waiting on an empty leaf makes it weakly QC, and is not enough for QC",
     Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Explore({"waiting_n_stack", 5, 2}, "weak-qc"),
                     Negated(experiments.Explore({"waiting_n_stack", 5, 2}, "qc"))});
     }},
    {"prisms", "The elimination tree with prisms is weakly QC, and not QC", Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Fuzz("prism_tree_stack", "weak-qc", 50'000),
                     Negated(experiments.Fuzz("prism_tree_stack", "qc", 1'000'000))});
     }},
    {"emitter-qqc", "First emitter lemma: an execution is QQC with the emitted trace",
     Ruling::kRefuted,
     [](Experiments& experiments) { return EmitterGivesWitness(experiments, {"instrumented_n_stack", 6, 2, kProper}); }},
    {"emitter-stack", "Second emitter lemma: if properly popped, it emits a stack trace",
     Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Explore({"instrumented_n_stack", 6, 3, kProper}, "emits-legally"),
                     experiments.Explore({"instrumented_tree_stack", 5, 2, kProper}, "emits-legally")});
     }},
    {"emitter-in-order", "The first lemma holds of executions without overtaking", Ruling::kRefuted,
     [](Experiments& experiments) {
       return EmitterGivesWitness(experiments, {"instrumented_n_stack", 5, 3, kInOrder});
     }},
    {"stack-theorem", "Any properly-popped execution of an N-Stack is QQC", Ruling::kRefuted,
     [](Experiments& experiments) { return experiments.Explore({"n_stack", 6, 2, kProper}, "qqc"); }},
    {"stack-theorem-waiting", "The same, if a pop waits on an empty leaf", Ruling::kRefuted,
     [](Experiments& experiments) { return experiments.Explore({"waiting_n_stack", 6, 2, kProper}, "qqc"); }},
    {"tree-theorem", "Any properly-popped execution of an elimination tree is QQC",
     Ruling::kRefuted,
     [](Experiments& experiments) { return experiments.Explore({"tree_stack", 4, 2, kProper}, "qqc"); }},
    {"stack-repair", "Repair: any execution of an N-Stack without overtaking is QQC", Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Explore({"n_stack", 7, 3, kInOrder}, "qqc"),
                     experiments.Explore({"four_stack", 7, 2, kInOrder}, "qqc")});
     }},
    {"tree-repair", "Repair: any execution of a tree without overtaking is QQC", Ruling::kHeld,
     [](Experiments& experiments) { return experiments.Explore({"tree_stack", 6, 2, kInOrder}, "qqc"); }},
    {"ordered", "Repair: the ordered stacks are QQC, and not linearizable", Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Fuzz("ordered_n_stack", "qqc", 50'000),
                     experiments.Fuzz("ordered_tree_stack", "qqc", 50'000),
                     Negated(experiments.Fuzz("ordered_n_stack", "lin", 1'000'000)),
                     Negated(experiments.Fuzz("ordered_tree_stack", "lin", 1'000'000))});
     }},
    {"flat-in-tree", "The N^d-Stack has strictly fewer behaviours than the tree", Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.AlsoShownBy({"four_stack", 5, 2}, "tree_stack"),
                     Negated(experiments.AlsoShownBy({"tree_stack", 4, 2}, "four_stack"))});
     }},
    {"open-tree", "Open question: the N-Stack has every history of the N-way tree",
     Ruling::kRefuted,
     [](Experiments& experiments) { return experiments.AlsoShownBy({"tree_stack", 5, 2}, "n_stack"); }},
    {"open-tree-in-order", "Open question: the same, of executions without overtaking",
     Ruling::kRefuted,
     [](Experiments& experiments) { return experiments.AlsoShownBy({"tree_stack", 6, 2, kInOrder}, "n_stack"); }},
    {"open-inc-dec", "Open question: without overtaking, the increment/decrement counter is QQC and QC",
     Ruling::kHeld,
     [](Experiments& experiments) {
       return AllOf({experiments.Explore({"inc_dec_counter", 8, 2, kInOrder}, "qqc"),
 experiments.Explore({"inc_dec_counter", 6, 4, kInOrder}, "qqc"),
                     experiments.Explore({"inc_dec_counter", 6, 3, kInOrder}, "qc")});
     }},
});

}  // namespace

std::span<const Statement> StatementsOnStructures() { return kStructureStatements; }

}  // namespace qqc::tool::paper
