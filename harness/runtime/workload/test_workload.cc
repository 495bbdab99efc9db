// A QQC_TEST: a function that starts its own threads.
#include "harness/runtime/workload/program.h"
#include "harness/runtime/workload/workload.h"

namespace qqc::runtime::workload {
namespace {

class TestWorkload final : public Workload {
 public:
  TestWorkload(Target target, void (*body)()) : Workload(std::move(target)), body_(body) {}

  std::string_view spec_name() const override { return "test"; }
  void RunNatively(const RealPlan& /*plan*/, Board& /*board*/) const override { body_(); }

 private:
  void Execute(Strategy& strategy, RunContext& context, Execution& execution) const override {
    RunProgram(RunMain, this, strategy, context, execution);
  }
  uint32_t CountThreads(const Execution& execution) const override {
    return execution.thread_count;
  }

  static void RunMain(VirtualThread& self) {
    QQC_CALL_FROM_DEPTH(self, threads::kDepthOfTest);
    const auto& test = *static_cast<const TestWorkload*>(self.argument);
    self.holds_turn = false;
    hooks::library_state.end_main = EndMain;
    UnderTest(self, test.body_);
    EndMain(self);
  }
  [[noreturn, gnu::always_inline]] static void EndMain(VirtualThread& self) {
    EndProgram(self, static_cast<const TestWorkload*>(self.argument)->target());
    scheduler.Finish(self);
  }

  void (*const body_)();
};

}  // namespace

std::unique_ptr<Workload> MakeTestWorkload(Target target, void (*body)()) {
  return std::make_unique<TestWorkload>(std::move(target), body);
}

}  // namespace qqc::runtime::workload
