#include "harness/runtime/judge/replayed_model.h"

#include <algorithm>

namespace qqc::runtime::judge {

void ReplayedModel::Prepare() {
  constexpr size_t kMostNodes = 1 << 20;
  failed_ = false;
  if (nodes_.size() < kMostNodes) return;
  nodes_.resize(1);
  children_.clear();
}

std::optional<SequentialModel::Transition> ReplayedModel::Apply(State state,
                                                                const Operation& call) {
  const size_t index = static_cast<size_t>(call.method) - static_cast<size_t>(Method::kCustom);
  const State next = Extend(state, {kPrefixLane,
                                    static_cast<uint8_t>(index % workload::kMaxMethods),
                                    {static_cast<int32_t>(call.argument.number()),
                                     static_cast<int32_t>(call.argument2.number())}});
  const Node& node = nodes_[next];
  if (node.ending != Ending::kFinished && node.ending != Ending::kWaiting) failed_ = true;
  if (index >= workload::kMaxMethods)
    return Transition{state, Value::Bool(node.ending == Ending::kWaiting)};
  if (node.ending != Ending::kFinished) return std::nullopt;
  return Transition{next, node.result};
}

SequentialModel::State ReplayedModel::Extend(State state, const Call& call) {
  const auto [child, is_new] = children_.try_emplace(
      {state, call.method, call.arguments[0], call.arguments[1]}, nodes_.size());
  if (!is_new) return child->second;
  scenario_.calls = {call};
  for (State at = state; at != 0; at = nodes_[at].parent)
    scenario_.calls.push_back(nodes_[at].call);
  std::ranges::reverse(scenario_.calls);
  Follower plain;
  specification_.Run(scenario_, plain, {.may_wait = true, .step_limit = kHighestStepLimit},
                     context_, execution_);
  Node& node = nodes_.emplace_back(Node{state, call, Value::Nil(), execution_.ending});
  const std::vector<Operation>& operations = execution_.history.operations;
  // What its destructor does afterwards is no part of the specification.
  if (operations.size() == scenario_.calls.size() && !operations.back().pending()) {
    node.result = operations.back().result;
    node.ending = Ending::kFinished;
  }
  return nodes_.size() - 1;
}

}  // namespace qqc::runtime::judge
