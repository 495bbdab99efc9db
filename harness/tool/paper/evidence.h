// The ways to test a statement: on a target's executions, on its histories, or on all small
// histories.
#ifndef QQC_HARNESS_TOOL_PAPER_EVIDENCE_H_
#define QQC_HARNESS_TOOL_PAPER_EVIDENCE_H_

#include <cstdint>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "checkers/condition.h"
#include "checkers/history.h"
#include "checkers/spec.h"
#include "harness/base/stopwatch.h"
#include "harness/tool/campaign/bounded_search.h"
#include "harness/tool/launch/stop_signals.h"
#include "harness/tool/paper/small_histories.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::paper {

enum class Ruling : uint8_t { kHeld, kRefuted, kUndecided };
const char* RulingName(Ruling ruling);

struct Evidence {
  Ruling ruling = Ruling::kUndecided;
  std::string bound = {};    // What was searched without finding an example.
  std::string example = {};  // A counterexample, or the instance that "some ..." needs.
  std::string path = {};     // The example's file, if it is an execution.
  std::string again = {};    // A command that shows the example.
};

// For "some ...", from the evidence on "none ...". Finding no instance refutes nothing.
Evidence Negated(Evidence none);
// Holds if all the parts do. Otherwise it is the first that is refuted, or else undecided.
Evidence AllOf(const std::vector<Evidence>& parts);

// The executions of a built-in target with up to `operations` operations, `open` of them at once.
struct Executions {
  std::string target;
  uint32_t operations = 0;
  uint32_t open = 0;
  std::string assume = {};
};

struct ListedHistories {
  SpecKind kind = SpecKind::kCounter;
  std::vector<History> histories;  // Shortest first.
  std::string bound;
};

using HistoryTest = std::function<bool(const History&)>;

// Each method tests a statement about everything in a bounded space. Past the deadline, or on an
// error, the ruling is undecided.
class Experiments {
 public:
  Experiments(store::CorpusStore store, double seconds);

  // Every one of the executions has `property`.
  Evidence Explore(const Executions& executions, const std::string& property);
  // The same of `runs` fuzzed executions, for a target with too many steps to explore.
  Evidence Fuzz(const std::string& target, const std::string& property, uint64_t runs);
  // Every history of the executions passes `test`.
  Evidence EachHistory(const Executions& executions, const HistoryTest& test);
  // Every history of `executions` is one that `other` can show too, within the same bounds.
  Evidence AlsoShownBy(const Executions& executions, const std::string& other);
  // Every history in `space` passes `test`.
  Evidence EachHistory(const HistorySpace& space, const HistoryTest& test);
  // The history in bracket notation passes `test`.
  Evidence OneHistory(SpecKind kind, const std::string& text, const HistoryTest& test);

  // For tests to use. An undecided verdict makes the ruling undecided.
  bool Meets(const History& history, SpecKind kind, Condition condition);

  // The first failure to run a target or to store a finding.
  const absl::Status& error() const { return error_; }

 private:
  double SecondsLeft() const;
  absl::StatusOr<campaign::BoundedSearch> Run(const std::string& target, protocol::Request request);
  absl::StatusOr<ListedHistories> List(const Executions& executions);
  Evidence Settle(Evidence evidence);

  store::CorpusStore store_;
  double seconds_;
  base::Stopwatch stopwatch_;
  launch::StopSignals signals_;
  bool met_undecided_ = false;
  absl::Status error_;
};

}  // namespace qqc::tool::paper

#endif  // QQC_HARNESS_TOOL_PAPER_EVIDENCE_H_
