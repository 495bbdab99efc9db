// Seeded random histories that lie near the borders between the conditions.
#ifndef QQC_CHECKERS_TESTING_RANDOM_HISTORY_H_
#define QQC_CHECKERS_TESTING_RANDOM_HISTORY_H_

#include <cstdint>
#include <random>
#include <string>

#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::testing {

struct HistoryShape {
  int operations = 7;
  int threads = 3;
  int most_pending = 0;  // Up to this many calls never return.
  int values = 0;        // Arguments come from 1..values. With 0 they are distinct.
  // Also uses the rarer methods: decrement, peek, compare-and-set; for a map, append and erase.
  bool all_methods = false;
  uint32_t objects = 1;
};

// Draws the intervals, then takes results from a sequential run in an order that is linearizable,
// slightly out of order or shuffled, and sometimes spoils one result.
History RandomHistory(const Spec& spec, const HistoryShape& shape, std::mt19937_64& random);

// Every operation with its process and interval, for a failing test's message.
std::string DumpHistory(const History& history, SpecKind kind);

}  // namespace qqc::testing

#endif  // QQC_CHECKERS_TESTING_RANDOM_HISTORY_H_
