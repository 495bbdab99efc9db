// Small changes to a schedule. A Follower makes any result runnable.
#ifndef QQC_HARNESS_RUNTIME_SEARCH_RANDOM_SCHEDULE_EDITS_H_
#define QQC_HARNESS_RUNTIME_SEARCH_RANDOM_SCHEDULE_EDITS_H_

#include <cstdint>
#include <vector>

#include "harness/runtime/core/plan.h"
#include "harness/runtime/core/random.h"

namespace qqc::runtime::search::random {

uint32_t CountSteps(const std::vector<Slice>& slices);

// Keeps the first `steps`.
void Truncate(std::vector<Slice>& slices, uint32_t steps);

// Moves a switch by a few steps, delays or hastens one slice, or puts in a preemption.
void EditSchedule(std::vector<Slice>& slices, Random& random);

// Joins slice `index` with its thread's next one, at the earlier place or at the later.
void JoinWithNextSlice(std::vector<Slice>& slices, size_t index, bool at_earlier);

}  // namespace qqc::runtime::search::random

#endif  // QQC_HARNESS_RUNTIME_SEARCH_RANDOM_SCHEDULE_EDITS_H_
