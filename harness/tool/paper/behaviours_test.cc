#include "harness/tool/paper/behaviours.h"

#include <catch2/catch.hpp>
#include <vector>

#include "checkers/bracket.h"
#include "checkers/check.h"
#include "checkers/measures.h"
#include "harness/tool/paper/small_histories.h"

namespace qqc::tool::paper {
namespace {

History StackHistory(const char* text) { return *ParseBracketNotation(text, SpecKind::kStack); }

TEST_CASE("A structure shows its tight histories and the looser ones") {
  const Behaviours behaviours(std::vector{StackHistory("[+1 +2 +3 +1] -2")});
  CHECK(behaviours.Include(StackHistory("[+c +b +a +c] -b")));
  CHECK(behaviours.Include(StackHistory("[+1 +2 +3 [-2 +1] -2]")));
  CHECK(behaviours.Include(StackHistory("[+2 [+1 +2] +3 +1] -2")));
  CHECK_FALSE(behaviours.Include(StackHistory("[+1 +2 +1] +3 -2")));
  CHECK_FALSE(behaviours.Include(StackHistory("[+1 +2 +3 +1] -3")));
}

TEST_CASE("The behaviours of a sequential stack are the linearizable histories") {
  const HistorySpace space{SpecKind::kStack, 3};
  const auto linearizable = [](const History& history) {
    return Check(history, {.kind = SpecKind::kStack}, Condition::kLinearizable).verdict ==
           Verdict::kYes;
  };
  std::vector<History> sequential;
  FindHistory(space, [&](const History& history) {
    if (MostOpenCalls(history) == 1 && linearizable(history)) sequential.push_back(history);
    return false;
  });
  const Behaviours behaviours(sequential);
  CHECK_FALSE(FindHistory(space, [&](const History& history) {
                return behaviours.Include(history) != linearizable(history);
              }).found);
}

}  // namespace
}  // namespace qqc::tool::paper
