#include "harness/runtime/search/guided/plan_mutator.h"

#include "harness/runtime/search/random/schedule_edits.h"

namespace qqc::runtime::search::guided {

void MutatePlan(Plan& plan, random::ScenarioGenerator& generator, Random& random) {
  if (!plan.scenario.calls.empty() && random.OneIn(16)) {
    generator.Generate(plan.scenario);
    plan.slices.clear();
    return;
  }
  if (random.OneIn(plan.scenario.calls.empty() ? 16 : 2)) {
    do {
      generator.Mutate(plan);
    } while (random.OneIn(3));
  }
  if (!plan.choices.empty() && random.OneIn(4))
    plan.choices.resize(random.Below(plan.choices.size()));
  if (random.OneIn(2)) {
    random::Truncate(plan.slices, random.Below(random::CountSteps(plan.slices) + 1));
    return;
  }
  do {
    random::EditSchedule(plan.slices, random);
  } while (random.OneIn(2));
}

void CrossPlans(Plan& plan, const Plan& other, random::ScenarioGenerator& generator,
                Random& random) {
  const uint64_t lanes = random.Next();
  const auto is_taken = [&](const Call& call) { return (lanes >> call.lane % 64 & 1) != 0; };
  std::erase_if(plan.scenario.calls, is_taken);
  for (const Call& call : other.scenario.calls) {
    if (is_taken(call)) plan.scenario.calls.push_back(call);
  }
  random::Truncate(plan.slices, random.Below(random::CountSteps(plan.slices) + 1));
  plan.slices.insert(plan.slices.end(),
                     other.slices.begin() + random.Below(other.slices.size() + 1),
                     other.slices.end());
  generator.Repair(plan);
}

}  // namespace qqc::runtime::search::guided
