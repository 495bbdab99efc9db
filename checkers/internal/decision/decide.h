#ifndef QQC_CHECKERS_INTERNAL_DECISION_DECIDE_H_
#define QQC_CHECKERS_INTERNAL_DECISION_DECIDE_H_

#include <cstddef>
#include <string>

#include "checkers/check.h"
#include "checkers/internal/search.h"

namespace qqc::internal {

// As Search, but when that is slow it takes turns with searches for neighbouring conditions, whose
// yes or no may settle this one. SearchSettings::most_steps bounds each search.
SearchResult Decide(const History& history, const Spec& spec, Condition condition,
                    const CheckOptions& options, const SearchSettings& settings = {});

// An undecided result's reason.
std::string DescribeObstacle(Obstacle obstacle, size_t placed, size_t total);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_DECISION_DECIDE_H_
