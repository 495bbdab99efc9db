// What a run says that it could not see of inline assembly.
#include "harness/tests/runtime/case_binary.h"

namespace qqc::tests {
namespace {

std::vector<protocol::NotCovered> UnseenAssemblyOf(const CaseBinary& binary,
                                                   const std::string& target) {
  const absl::StatusOr<tool::launch::RequestResult> result = binary.Run(FuzzRequest(target, 2));
  REQUIRE_THAT(tool::launch::MessageOf(result.status()), Catch::Equals(""));
  std::vector<protocol::NotCovered> notes;
  for (const protocol::Reply& reply : result->replies) {
    const auto* const note = std::get_if<protocol::NotCovered>(&reply);
    if (note != nullptr && note->sentence.find("not translated") != std::string::npos)
      notes.push_back(*note);
  }
  return notes;
}

TEST_CASE("Every form that is compared with the processor is translated") {
  const CaseBinary binary("instruction_cases");
  const std::vector<protocol::Reply> replies = binary.Run({}).value().replies;
  REQUIRE(replies.size() > 1);
  for (const protocol::Reply& reply : replies) {
    const auto* const target = std::get_if<protocol::TargetInfo>(&reply);
    if (target == nullptr) continue;
    const std::vector<protocol::NotCovered> notes = UnseenAssemblyOf(binary, target->name);
    CHECK_THAT(notes.empty() ? "" : notes.front().sentence, Catch::Equals(""));
  }
}

TEST_CASE("Assembly that is not translated is reported, unless it only computes") {
  const CaseBinary binary("assembly_cases");
  CHECK(UnseenAssemblyOf(binary, "computes_in_registers").empty());
  CHECK(UnseenAssemblyOf(binary, "unseen_state_of_the_caller").size() == 3);

  const auto writes = UnseenAssemblyOf(binary, "unseen_string_instruction");
  REQUIRE(writes.size() == 1);
  CHECK(writes.front().leaves_undecided);
  CHECK_THAT(writes.front().sentence,
             Catch::Contains("`rep stosb`") && Catch::Contains("assembly_cases.cc:"));

  const auto varies = UnseenAssemblyOf(binary, "unseen_value_that_varies");
  REQUIRE(varies.size() == 1);
  CHECK_FALSE(varies.front().leaves_undecided);
}

}  // namespace
}  // namespace qqc::tests
