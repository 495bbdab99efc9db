// Finds the schedule that gives a recorded history and verdict, when the recorded turns no longer
// line up with the steps of the code.
//
// Four searches take turns, since each is the quickest for some files:
//
// - Recounting supposes that some places in the code took more or fewer turns than they do now.
//   That is what a change to the instrumentation does, however long the schedule is.
// - Editing makes the recorded slices longer or shorter.
// - Climbing goes on at random from the schedule that has got furthest in the recorded history.
// - The exhaustive search is the only one that can show that there is no such schedule.
//
// All are steered: a thread makes a call only when the recorded history has that call next, and an
// execution is abandoned as soon as its history departs from the recorded one.
#ifndef QQC_HARNESS_RUNTIME_JOBS_REALIGNER_H_
#define QQC_HARNESS_RUNTIME_JOBS_REALIGNER_H_

#include <functional>
#include <optional>

#include "harness/runtime/judge/judge.h"

namespace qqc::runtime::jobs {

struct Realignment {
  std::optional<Plan> plan;
  bool covered_all = false;  // Without a plan: whether it is certain that there is none.
  uint64_t executions = 0;
};

// `has_verdict` is asked about each trial that has the whole of `history`. It gives up after
// `seconds`, or when a stop is requested.
Realignment Realign(judge::Judge& judge, const Plan& recorded, const History& history,
                    const std::function<bool(const judge::Trial&)>& has_verdict, double seconds);

}  // namespace qqc::runtime::jobs

#endif  // QQC_HARNESS_RUNTIME_JOBS_REALIGNER_H_
