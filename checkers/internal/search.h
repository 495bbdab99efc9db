// The general search: exact for any specification, and exponential at worst.
#ifndef QQC_CHECKERS_INTERNAL_SEARCH_H_
#define QQC_CHECKERS_INTERNAL_SEARCH_H_

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>

#include "checkers/check.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc::internal {

// Steps for a search that is welcome but not needed: a few tenths of a second.
inline constexpr uint64_t kBriefSearch = 5'000'000;

// The reason that goes with a yes whose padding is left out.
inline constexpr char kWitnessTooLong[] =
    "The witness is left out, because it needs too many added operations.";

struct SearchSettings {
  uint64_t most_steps = std::numeric_limits<uint64_t>::max();
  uint32_t slack = 0;  // Under lin, how many values a removal may skip.
  // Under qqc, lets an operation pass another only if it is at most this many calls later than that
  // one's return. This is far cheaper, and a yes is true, but a no proves nothing.
  std::optional<uint32_t> horizon = std::nullopt;
  // Whether a counter has a decrement although this history, a part of another, shows none.
  bool has_decrement = false;
};

// Why a verdict is kUndecided.
enum class Obstacle : uint8_t { kNoObstacle, kTime, kMemory, kSteps, kUnknownCalls };

struct SearchResult {
  Verdict verdict = Verdict::kUndecided;
  Obstacle obstacle = Obstacle::kNoObstacle;
  // With CheckOptions::explain: the witness, or the start of one that got furthest.
  Witness witness = {};
  bool witness_too_long = false;  // A yes whose padding is left out.
  size_t placed = 0;              // The length of that start.
  // The first operation to return that the start lacks. Except under sc, the history up to just
  // before its return meets the condition.
  std::optional<OperationId> stuck = std::nullopt;
};

// `condition` is lin, qqc or qc for a history of one object, or sc for any history.
SearchResult Search(const History& history, const Spec& spec, Condition condition,
                    const CheckOptions& options = {}, const SearchSettings& settings = {});

bool HasDecrement(const History& history);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_SEARCH_H_
