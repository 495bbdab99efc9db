#include "harness/runtime/workload/probe_marks.h"

#include <catch2/catch.hpp>
#include <tuple>

namespace qqc::runtime::workload {
namespace {

Mark MarkOf(int32_t operation, ProbeMark label, uint64_t value = 0) {
  return {.label = label, .value = value, .operation = operation};
}

TEST_CASE("a passage lasts from entering a wire until its own operation leaves") {
  Execution execution;
  execution.history.operations = {{Method::kAdd}, {Method::kRemove}, {Method::kIncrement}};
  execution.marks = {MarkOf(0, kEntersWire, 10),   MarkOf(1, kEntersWire, 10),
                     MarkOf(1, kLeavesWire),       MarkOf(1, kEntersLeafWire, 11),
                     MarkOf(1, kAsksForOperation), MarkOf(0, kLeavesWire),
                     MarkOf(2, kEntersWire, 12),   MarkOf(1, kLeavesWire)};
  using Fields = std::tuple<OperationId, uint64_t, bool, bool, uint32_t, uint32_t>;
  std::vector<Fields> passages;
  for (const WirePassage& p : WirePassages(execution))
    passages.emplace_back(p.operation, p.wire, p.into_leaf, p.adds, p.t1, p.t2);
  CHECK(passages == std::vector<Fields>{{0, 10, false, true, 0, 5},
                                        {1, 10, false, false, 1, 2},
                                        {1, 11, true, false, 3, 7},
                                        {2, 12, false, true, 6, WirePassage::kStillOnWire}});
}

TEST_CASE("emitting names the operation that is served, and is no wire") {
  Execution execution;
  execution.marks = {MarkOf(0, kAsksForOperation), MarkOf(1, kEmits, 2), MarkOf(1, kEmits, 0)};
  CHECK(EmittedOrder(execution) == std::vector<OperationId>{2, 0});
  CHECK(WirePassages(execution).empty());
  CHECK_FALSE(MarksWires(execution));
  execution.marks.push_back(MarkOf(0, GENERATE(kEntersWire, kEntersLeafWire)));
  CHECK(MarksWires(execution));
}

}  // namespace
}  // namespace qqc::runtime::workload
