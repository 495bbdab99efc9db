// POS: Yuan, Yang and Gu, "Partial Order Aware Concurrency Sampling", CAV 2018. Each pending step
// has a random priority and the highest runs. A step draws a new priority only when one that it
// conflicts with has run, so steps that commute do not skew the odds.
//
// Departure: the first step of an operation is not known before it runs. It is taken to conflict
// with calls and returns, whose order it changes.
#include "harness/runtime/search/random/walks.h"

namespace qqc::runtime::search::random {
namespace {

class PartialOrderSampling final : public Walk {
 public:
  using Walk::Walk;

  void Begin(const Execution& /*previous*/) override { has_priority_ = {}; }

  ThreadId Pick(const Decision& decision) override {
    has_priority_.Remove(decision.previous);
    ThreadId best = decision.ready.First();
    for (const ThreadId id : decision.ready) {
      if (!has_priority_.Has(id) || FootprintOf(decision.NextStepOf(id)).Conflicts(decision.last)) {
        priorities_[id] = random_.Next();
      }
      if (priorities_[id] > priorities_[best]) best = id;
    }
    has_priority_ = decision.ready;
    return PicksWaiting(decision) ? random_.From(decision.waiting) : best;
  }

 private:
  static Footprint FootprintOf(const Action& step) {
    if (step.kind == EventKind::kUnknown) return {.reads = Footprint::kHistory};
    const uint64_t bit = Footprint::Bit(step.address);
    return MayWrite(step.kind) ? Footprint{.writes = bit} : Footprint{.reads = bit};
  }

  ThreadSet has_priority_;
  std::array<uint64_t, kMaxThreads> priorities_{};
};

}  // namespace

std::unique_ptr<Strategy> MakePartialOrderSampling(Random& random) {
  return std::make_unique<PartialOrderSampling>(random);
}

}  // namespace qqc::runtime::search::random
