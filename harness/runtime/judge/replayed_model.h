// A user's specification, as the checkers need it.
//
// The class need not be copyable or comparable. A state is a sequence of calls, kept in a trie, and
// each new one is run from a fresh object on one virtual thread.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_REPLAYED_MODEL_H_
#define QQC_HARNESS_RUNTIME_JUDGE_REPLAYED_MODEL_H_

#include <optional>
#include <tuple>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/spec.h"
#include "harness/runtime/workload/workload.h"

namespace qqc::runtime::judge {

class ReplayedModel final : public SequentialModel {
 public:
  // A method that returns true where `method` would wait, and changes nothing.
  static Method WouldWait(Method method) {
    return static_cast<Method>(static_cast<size_t>(method) + workload::kMaxMethods);
  }

  ReplayedModel(const workload::Workload& specification, RunContext& context)
      : specification_(specification), context_(context) {}

  State Initial() override { return 0; }
  std::optional<Transition> Apply(State state, const Operation& call) override;

  // Call it before each check. It bounds the trie, and clears failed().
  void Prepare();
  // Whether the specification itself failed on some sequence, so that a no proves nothing.
  bool failed() const { return failed_; }

 private:
  struct Node {
    State parent = 0;
    Call call;
    Value result;
    Ending ending = Ending::kFinished;
  };

  State Extend(State state, const Call& call);

  const workload::Workload& specification_;
  RunContext& context_;
  Execution execution_;
  std::vector<Node> nodes_ = {{}};
  absl::flat_hash_map<std::tuple<State, uint8_t, int32_t, int32_t>, State> children_;
  Scenario scenario_;
  bool failed_ = false;
};

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_REPLAYED_MODEL_H_
