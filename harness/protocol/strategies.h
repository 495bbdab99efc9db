// What `--strategy` can name. docs/search.md describes each.
#ifndef QQC_HARNESS_PROTOCOL_STRATEGIES_H_
#define QQC_HARNESS_PROTOCOL_STRATEGIES_H_

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

namespace qqc::protocol {

enum class StrategyId : uint8_t {
  kPortfolio,
  kCoverage,
  kNoFeedback,
  kStall,
  kPos,
  kUrw,
  kBursty,
  kPct,
  kRandom,
};

struct StrategyInfo {
  StrategyId id;
  std::string_view name;
  // Its share of the portfolio's random walks. The first three are no walks, but mix them.
  uint32_t share = 0;
};

inline constexpr auto kStrategies = std::to_array<StrategyInfo>({
    {StrategyId::kPortfolio, "portfolio"},
    {StrategyId::kCoverage, "coverage"},
    {StrategyId::kNoFeedback, "no-feedback"},
    {StrategyId::kStall, "stall", 10},
    {StrategyId::kPos, "pos", 2},
    {StrategyId::kUrw, "urw", 1},
    {StrategyId::kBursty, "bursty", 1},
    {StrategyId::kPct, "pct", 1},
    {StrategyId::kRandom, "random", 1},
});

constexpr std::string_view NameOf(StrategyId id) {
  return kStrategies[static_cast<size_t>(id)].name;
}

// An empty name is the default.
constexpr std::optional<StrategyId> ParseStrategy(std::string_view name) {
  if (name.empty()) return StrategyId::kPortfolio;
  for (const StrategyInfo& info : kStrategies) {
    if (info.name == name) return info.id;
  }
  return std::nullopt;
}

}  // namespace qqc::protocol

#endif  // QQC_HARNESS_PROTOCOL_STRATEGIES_H_
