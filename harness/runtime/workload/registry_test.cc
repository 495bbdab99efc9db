// What the settings of a QQC_TARGET come to.
#include <catch2/catch.hpp>

#include "harness/runtime/workload/workload.h"

namespace qqc::runtime::workload {
namespace {

struct RegistryFixture {
  RegistryFixture() {
    internal::AddMethod(queue, {.name = "enq", .arity = 1});
    internal::AddMethod(queue, {.name = "deq", .can_return_nothing = true});
  }
  static Target LastDefined() { return DefinedWorkloads().back()->target(); }

  internal::TargetDefinition* const queue = internal::DefineTarget("my_queue", "queue", {}, {});
};

TEST_CASE_METHOD(RegistryFixture, "a built-in specification gives methods their meaning") {
  internal::LimitRole(queue, false, 1);
  const Target target = LastDefined();
  CHECK(target.mistake.empty());
  CHECK(target.methods[0].method == Method::kAdd);
  CHECK(target.methods[0].fresh_argument == 0);
  CHECK(target.methods[1].method == Method::kRemove);
  CHECK_FALSE(target.blocking);
  REQUIRE(target.claims.size() == 1);
  CHECK(target.claims[0].property == protocol::AsProperty(Condition::kLinearizable));
  REQUIRE(target.roles.size() == 2);
  for (const Role& role : target.roles)
    CHECK(role.max_threads == (role.methods == 0b10 ? 1 : kMaxThreads));
}

TEST_CASE_METHOD(RegistryFixture, "the first mistake in a definition is kept") {
  std::string mistake;
  SECTION("a name") {
    internal::AddMethod(queue, {.name = "enq"});
    mistake = "two operations have one name";
  }
  SECTION("a range") {
    internal::AddMethod(queue, {.name = "peek", .min_argument = 2, .max_argument = 1});
    mistake = "the range of arguments of peek is empty";
  }
  SECTION("a claim") {
    internal::AddClaim(queue, "fast", "", false);
    mistake = "it claims the unknown property fast";
  }
  SECTION("a role") {
    const char* const method = "pop";
    internal::AddRole(queue, 1, &method, 1);
    mistake = "a role names no operation: pop";
  }
  SECTION("a capacity") { mistake = "Capacity needs a stack, queue or pool, and at least 1"; }
  internal::SetCapacity(queue, 0);
  CHECK(LastDefined().mistake == mistake);
}

}  // namespace
}  // namespace qqc::runtime::workload
