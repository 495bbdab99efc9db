#include "harness/tool/paper/statements.h"

#include <catch2/catch.hpp>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "harness/base/files.h"

namespace qqc::tool::paper {
namespace {

TEST_CASE("docs/claims.md gives each claim's documented ruling") {
  const std::string page = base::ReadFile(QQC_SOURCE_DIR "/docs/claims.md").value();
  const std::vector<Statement> statements = SelectStatements({}).value();
  for (const Statement& statement : statements) {
    const std::string row = absl::StrCat("| `", statement.id, "` | ", statement.text, " | ",
                                         RulingName(statement.documented), " |");
    INFO(row);
    CHECK(page.find(row) != std::string::npos);
  }
}

TEST_CASE("Finding no instance neither proves nor refutes that there is one") {
  const Evidence held{.ruling = Ruling::kHeld};
  const Evidence refuted{.ruling = Ruling::kRefuted};
  CHECK(Negated(refuted).ruling == Ruling::kHeld);
  CHECK(Negated(held).ruling == Ruling::kUndecided);
  CHECK(AllOf({held, Negated(held)}).ruling == Ruling::kUndecided);
  CHECK(AllOf({Negated(held), refuted, held}).ruling == Ruling::kRefuted);
}

}  // namespace
}  // namespace qqc::tool::paper
