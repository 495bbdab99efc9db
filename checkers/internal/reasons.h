// Sentences that say why a history fails.
#ifndef QQC_CHECKERS_INTERNAL_REASONS_H_
#define QQC_CHECKERS_INTERNAL_REASONS_H_

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "checkers/check.h"
#include "checkers/internal/chronology.h"

namespace qqc::internal {

struct Reason {
  std::string text;
  std::vector<OperationId> culprits;
};

// `pop → 1`, or `pop → 1 (line 7)` if the history's lines tell operations apart.
std::string NameOperation(const History& history, SpecKind kind, OperationId id);
// "a", "a and b", "a, b and c".
std::string NameOperations(const History& history, SpecKind kind, std::span<const OperationId> ids);

// Up to `most` completed operations that may be why `stuck` has no place, the likeliest first.
std::vector<OperationId> SuspectsAround(const History& history, const Chronology& chronology,
                                        OperationId stuck, size_t most);

// Looks for a simple pattern that by itself proves one of `suspects` impossible. Each suspect
// costs a few passes over the history.
std::optional<Reason> FindPattern(const History& history, const Spec& spec, Condition condition,
                                  std::span<const OperationId> suspects);

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_REASONS_H_
