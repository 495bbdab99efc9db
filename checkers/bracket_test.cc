#include "checkers/bracket.h"

#include <catch2/catch.hpp>

#include "checkers/history_builder.h"

namespace qqc {
namespace {

TEST_CASE("Brackets give intervals and the lowest idle process") {
  const History history = ParseBracketNotation("[+a -7\n+a] [-? -_", SpecKind::kStack).value();
  History expected = HistoryBuilder()
                         .Call(0, Method::kAdd, "a")
                         .Call(1, Method::kRemove)
                         .Return(1, 7)
                         .Return(0)
                         .Call(0, Method::kRemove)
                         .Call(1, Method::kRemove)
                         .Return(1)
                         .Build();
  const std::array<uint32_t, 4> call_lines = {1, 1, 2, 2};
  const std::array<uint32_t, 4> return_lines = {2, 1, 0, 2};
  for (size_t id = 0; id < 4; ++id) {
    expected.operations[id].call_line = call_lines[id];
    expected.operations[id].return_line = return_lines[id];
  }
  CHECK(history == expected);
}

TEST_CASE("A return closes the oldest equal call") {
  const History history = ParseBracketNotation("[0 [0 [0 0] 0]", SpecKind::kCounter).value();
  CHECK(history.operations[0].ret == 3);
  CHECK(history.operations[1].ret == 4);
  CHECK(history.operations[2].pending());
}

TEST_CASE("Bracket notation survives a round trip") {
  const auto [kind, text] = GENERATE(table<SpecKind, std::string>({
      {SpecKind::kCounter, "[2 1 0 2] [?"},
      {SpecKind::kCounter, "[+-2 [-? --2 +-2] +0"},
      {SpecKind::kQueue, "+1 [-b1 -_ +b1 -b1] [+-3 [-?"},
      {SpecKind::kStack, ""},
  }));
  CHECK(ToBracketNotation(ParseBracketNotation(text, kind).value(), kind) == text);
}

TEST_CASE("What brackets cannot say is not written") {
  HistoryBuilder nested;
  nested.Call(0, Method::kRemove).Call(1, Method::kRemove).Call(2, Method::kAdd, 1);
  nested.Return(1).Return(0).Return(2);
  CHECK(!ToBracketNotation(nested.Build(), SpecKind::kStack));
  CHECK(
      !ToBracketNotation(HistoryBuilder().Call(0, Method::kAdd, "a b").Build(), SpecKind::kStack));
  CHECK(!ToBracketNotation(HistoryBuilder().Call(0, Method::kAdd, 1).Return(0, false).Build(),
                           SpecKind::kQueue));
}

TEST_CASE("A bracket error names line, column and cause") {
  const auto [kind, text, message] = GENERATE(table<SpecKind, std::string, std::string>({
      {SpecKind::kStack, "+a\n -a]", "line 2, column 2: `-a]`: it returns, but no such call"},
      {SpecKind::kStack, "+a b", "line 1, column 4: `b`: expected +VALUE"},
      {SpecKind::kStack, "-?", "only a call that never returns"},
      {SpecKind::kStack, "[+_", "needs a value"},
      {SpecKind::kStack, "+a+b", "a value is an integer"},
      {SpecKind::kCounter, "0 x", "line 1, column 3"},
      {SpecKind::kCounter, "[", "a counter's operation"},
      {SpecKind::kCounter, "99999999999999999999", "out of range"},
      {SpecKind::kRegister, "1", "not a register"},
  }));
  CHECK_THAT(ParseBracketNotation(text, kind).status().ToString(), Catch::Contains(message));
}

}  // namespace
}  // namespace qqc
