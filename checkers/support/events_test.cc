#include "checkers/support/events.h"

#include <catch2/catch.hpp>
#include <random>

#include "checkers/testing/random_history.h"

namespace qqc::support {
namespace {

TEST_CASE("A history is rebuilt from its exact events") {
  using enum SpecKind;
  const SpecKind kind = GENERATE(kCounter, kStack, kSet, kRegister);
  std::mt19937_64 random(1);
  for (int round = 0; round < 100; ++round) {
    const History history = testing::RandomHistory(
        {.kind = kind}, {.most_pending = 2, .values = 3, .all_methods = true}, random);
    ExactDecoder decoder(kind);
    ForEachEvent(history, [&](OperationId id, bool is_call) {
      const Operation& operation = history.operations[id];
      const Payload payload = ExactPayload(operation, is_call);
      if (!is_call) return decoder.Return(operation.process, payload);
      const Method method = decoder.FindMethod(MethodName(history, kind, operation.method)).value();
      decoder.Call(operation.process, method, payload, std::nullopt);
    });
    const History rebuilt = std::move(decoder).Finish();
    CHECK(testing::DumpHistory(rebuilt, kind) == testing::DumpHistory(history, kind));
  }
}

}  // namespace
}  // namespace qqc::support
