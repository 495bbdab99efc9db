#include <catch2/catch.hpp>
#include <regex>
#include <set>
#include <string>

#include "harness/base/files.h"
#include "harness/protocol/failure_kind.h"
#include "harness/protocol/property.h"
#include "harness/protocol/strategies.h"

namespace qqc::protocol {
namespace {

TEST_CASE("Each table is in the order of its enum, and each name is read back") {
  for (size_t index = 0; index < kFailureKinds.size(); ++index) {
    const auto kind = static_cast<FailureKind>(index);
    CHECK(kFailureKinds[index].kind == kind);
    CHECK(ParseFailureKind(NameOf(kind)) == kind);
    CHECK_FALSE(ParseProperty(NameOf(kind)));
  }
  for (size_t index = 0; index < kStrategies.size(); ++index) {
    const auto id = static_cast<StrategyId>(index);
    CHECK(kStrategies[index].id == id);
    CHECK(ParseStrategy(NameOf(id)) == id);
  }
  for (size_t index = 0; index < kPropertyCount; ++index) {
    const auto property = static_cast<PropertyId>(index);
    CHECK(ParseProperty(NameOf(property)) == property);
  }
  for (const ConditionInfo& info : kConditions)
    CHECK(NameOf(AsProperty(info.condition)) == info.name);
  CHECK(NameOf(PropertyId::kObstructionFree) == "obstruction-free");
  CHECK(NameOf(PropertyId::kEmitsAll) == "emits-all");
  CHECK(NameOf(PropertyId::kEmitsInTime) == "emits-in-time");
  CHECK(NameOf(PropertyId::kEmitsLegally) == "emits-legally");
}

// It reads the header's text, so that it meets a property that is added there.
TEST_CASE("qqc.h declares each property, and no other") {
  const std::string header = base::ReadFile(QQC_SOURCE_DIR "/harness/include/qqc/qqc.h").value();
  const std::regex declaration(R"re(constexpr Property \w+\{"([^"]*)"\})re");
  std::set<PropertyId> declared;
  for (std::sregex_iterator it(header.begin(), header.end(), declaration), end; it != end; ++it) {
    INFO(it->str());
    const std::optional<PropertyId> property = ParseProperty(it->str(1));
    REQUIRE(property);
    declared.insert(*property);
  }
  CHECK(declared.size() == kPropertyCount);
}

}  // namespace
}  // namespace qqc::protocol
