// Changes a plan by its structure: calls, threads and switches, and not bytes.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_GUIDED_PLAN_MUTATOR_H_
#define QQC_HARNESS_RUNTIME_SEARCH_GUIDED_PLAN_MUTATOR_H_

#include "harness/runtime/search/random/scenario_generator.h"

namespace qqc::runtime::search::guided {

// The schedule may come out short. Follow it with a randomized strategy.
void MutatePlan(Plan& plan, random::ScenarioGenerator& generator, Random& random);

// Takes some lanes, or the end of the schedule, from `other`.
void CrossPlans(Plan& plan, const Plan& other, random::ScenarioGenerator& generator,
                Random& random);

}  // namespace qqc::runtime::search::guided

#endif  // QQC_HARNESS_RUNTIME_SEARCH_GUIDED_PLAN_MUTATOR_H_
