// Turns a concurrent structure into a fuzz target. docs/targets.md is the manual.
//
//   struct Adapter {
//     MyQueue queue;
//     void Enqueue(int value) { queue.push(value); }
//     std::optional<int> Dequeue() { return queue.try_pop(); }
//   };
//   QQC_TARGET(my_queue, Adapter, qqc::Queue).Claims(qqc::kLinearizable);
//
//   QQC_TEST(two_owners) { /* ordinary threaded C++, with assert */ }
//
// The specifications are qqc::Counter, Stack, Queue, PriorityQueue, Pool, Set, Register, Map and
// SpecifiedBy<Class>. Without one, the structure itself, run on one thread, is the specification.
#ifndef QQC_QQC_H_
#define QQC_QQC_H_

#include <qqc/internal/adapter.h>
#include <qqc/internal/built_in_specs.h>
#include <qqc/internal/definition.h>

#include <cassert>
#include <concepts>
#include <initializer_list>
#include <optional>

namespace qqc {

// Something that a target may claim. docs/conditions.md defines the conditions.
struct Property {
  const char* name;
};
inline constexpr Property kLinearizable{"lin"};
inline constexpr Property kCausalQqc{"causal-qqc"};
inline constexpr Property kQqc{"qqc"};
inline constexpr Property kQuiescent{"qc"};
inline constexpr Property kWeakQuiescent{"weak-qc"};
inline constexpr Property kSequential{"sc"};
inline constexpr Property kProperlyPopped{"properly-popped"};
inline constexpr Property kNoOvertaking{"no-overtaking"};
// An operation that runs alone finishes, wherever the other threads have stopped.
inline constexpr Property kObstructionFree{"obstruction-free"};
// Of the order that a structure gives to Probe::Emit: it has every operation in the end; it meets
// QQC's deadlines; the specification allows it.
inline constexpr Property kEmitsAll{"emits-all"};
inline constexpr Property kEmitsInTime{"emits-in-time"};
inline constexpr Property kEmitsLegally{"emits-legally"};

// A user's own specification: a sequential class with a default constructor.
template <class Sequential>
struct SpecifiedBy {
  using Class = Sequential;
};

// The range, ends included, from which the harness draws an operation's arguments.
struct Arguments {
  int min = 1;
  int max = 3;
};

inline constexpr int kAnyNumber = 1 << 20;  // Of threads in a role.

// A number from 0 to count - 1, chosen by the search and kept for replay.
inline int Choose(int count) { return internal::ChooseNumber(count); }

// Lets a structure tell the harness about its steps. Take it as a template parameter, so that real
// threads can have one that does nothing. Each mark belongs to the atomic step just before it.
struct Probe {
  // The operation left a balancer by the wire that `wire` identifies (t1).
  static void EnterWire(const void* wire, bool into_leaf) {
    internal::MarkWireEntry(wire, into_leaf);
  }
  // It made its step on the child at the other end (t2).
  static void LeaveWire() { internal::MarkWireExit(); }

  // Identifies the calling thread's operation, for Emit.
  static int Operation() { return internal::CurrentOperation(); }
  // Appends an operation to the structure's own witness.
  static void Emit(int operation) { internal::MarkEmitted(operation); }

  // Makes the steps in its scope count as one. Only for code that is atomic anyway, such as a
  // critical section.
  struct Indivisible {
    Indivisible() { internal::BeginIndivisible(); }
    Indivisible(const Indivisible&) = delete;
    Indivisible& operator=(const Indivisible&) = delete;
    ~Indivisible() { internal::EndIndivisible(); }
  };
};

// The settings that QQC_TARGET and QQC_TEST share.
template <class Derived>
class CommonSettings {
 public:
  explicit CommonSettings(internal::TargetDefinition* target) : target_(target) {}

  // One line for `qqc list`.
  Derived Summary(const char* text) { return Apply(internal::SetSummary, text); }
  // Allows races that have an access at "file.h:12", anywhere in "file.h", or under "folder/".
  Derived AllowRace(const char* location) { return Apply(internal::AllowRace, location); }
  Derived AllowRaces() { return AllowRace("*"); }
  Derived AllowLeaks() { return Apply(internal::AllowLeaks); }
  // Volatile accesses count as acquire loads and release stores, as older x86 code assumes.
  Derived VolatileIsAtomic() { return Apply(internal::SetVolatileIsAtomic); }

 protected:
  template <class Setter, class... Values>
  Derived Apply(Setter setter, Values... values) {
    setter(target_, values...);
    return Derived(target_);
  }

 private:
  internal::TargetDefinition* target_;
};

class TestSettings : public CommonSettings<TestSettings> {
 public:
  using CommonSettings::CommonSettings;
};

template <class Adapter, class Specification>
class TargetSettings : public CommonSettings<TargetSettings<Adapter, Specification>> {
 public:
  using CommonSettings<TargetSettings>::CommonSettings;

  // A violation of a claim fails the run. A target that states nothing claims kLinearizable.
  TargetSettings Claims(std::same_as<Property> auto... properties) {
    (this->Apply(internal::AddClaim, properties.name, "", false), ...);
    return *this;
  }
  // Counterexamples to these are recorded, and do not fail the run.
  TargetSettings Breaks(std::same_as<Property> auto... properties) {
    (this->Apply(internal::AddClaim, properties.name, "", true), ...);
    return *this;
  }
  // The same, of only those executions that satisfy `assumption`.
  TargetSettings ClaimsAssuming(Property assumption, Property property) {
    return this->Apply(internal::AddClaim, property.name, assumption.name, false);
  }
  TargetSettings BreaksAssuming(Property assumption, Property property) {
    return this->Apply(internal::AddClaim, property.name, assumption.name, true);
  }

  // An addition is refused, or waits, exactly when the structure holds this many values. A call
  // that could say so, by returning an optional or a bool, may wait only if Blocking is given too.
  TargetSettings Capacity(int values) { return this->Apply(internal::SetCapacity, values); }
  // An operation may wait for another. Implied by a removal that returns a plain integer.
  TargetSettings Blocking() { return this->Apply(internal::SetBlocking); }
  // Any call may wait for ever. That is then no deadlock, and the call is judged as pending.
  TargetSettings MayWaitForever() { return this->Apply(internal::SetMayWaitForever); }

  // Each thread only adds or only removes, and at most this many do so.
  TargetSettings Producers(int threads) { return this->Apply(internal::LimitRole, true, threads); }
  TargetSettings Consumers(int threads) { return this->Apply(internal::LimitRole, false, threads); }
  // Up to `threads` threads call these operations, named as in histories, and no others.
  TargetSettings Role(int threads, std::initializer_list<const char*> operations) {
    return this->Apply(internal::AddRole, threads, operations.begin(),
                       static_cast<int>(operations.size()));
  }

  // Must hold whenever no call is open. It must not change the structure.
  TargetSettings Invariant(const char* name, bool (*predicate)(Adapter&)) {
    const auto holds = [](void (*erased)(), void* object) {
      return reinterpret_cast<bool (*)(Adapter&)>(erased)(*static_cast<Adapter*>(object));
    };
    return this->Apply(
        internal::AddInvariant,
        internal::InvariantDefinition{name, reinterpret_cast<void (*)()>(predicate), holds});
  }

  // An operation of a user's specification: the adapter's method, and the specification's.
  template <auto kMethod, auto kSpecified = kMethod>
  TargetSettings Operation(const char* name, Arguments arguments = {}) {
    using Caller = internal::MemberCaller<kMethod>;
    using SpecifiedCaller = internal::MemberCaller<kSpecified>;
    constexpr int kArity = internal::kArityOf<Adapter, Caller>;
    if constexpr (!requires { typename Specification::Class; }) {
      static_assert(sizeof(Adapter) == 0, "qqc: a built-in specification takes no Operation");
    } else if constexpr (kArity < 0) {
      static_assert(sizeof(Adapter) == 0,
                    "qqc: an operation is a method of the adapter that takes up to two ints and "
                    "returns void, bool, an integer or an optional integer");
    } else if constexpr (kArity !=
                         internal::kArityOf<typename Specification::Class, SpecifiedCaller>) {
      static_assert(sizeof(Adapter) == 0,
                    "qqc: write Operation<&Adapter::F, &Specification::F>, with equal parameters");
    } else {
      internal::MethodDefinition method = internal::DefineMethod<Adapter, Caller, kArity>(name);
      method.min_argument = arguments.min;
      method.max_argument = arguments.max;
      method.invoke_specification =
          internal::Invoke<typename Specification::Class, SpecifiedCaller, kArity>;
      this->Apply(internal::AddMethod, method);
    }
    return *this;
  }
};

namespace internal {

template <class Adapter, class Specification = SpecifiedBy<Adapter>>
TargetSettings<Adapter, Specification> RegisterTarget(const char* name) {
  TargetDefinition* target = nullptr;
  if constexpr (requires { typename Specification::Class; }) {
    target = DefineTarget(name, "custom", DefineClass<Adapter>(),
                          DefineClass<typename Specification::Class>());
  } else {
    target = DefineTarget(name, Specification::kName, DefineClass<Adapter>(), {});
    Specification::template AddMethods<Adapter>(target);
  }
  return TargetSettings<Adapter, Specification>(target);
}

}  // namespace internal
}  // namespace qqc

// QQC_TARGET(name, Adapter[, Specification]).Setting(...)...;
#define QQC_TARGET(name, ...)                            \
  [[maybe_unused]] static const auto qqc_target_##name = \
      ::qqc::internal::RegisterTarget<__VA_ARGS__>(#name)

// QQC_TEST(name[, .Setting(...)...]) { body }
#define QQC_TEST(name, ...)                                                                    \
  static void QqcTestBody_##name();                                                            \
  [[maybe_unused]] static const auto qqc_target_##name =                                       \
      ::qqc::TestSettings(::qqc::internal::DefineTest(#name, QqcTestBody_##name)) __VA_ARGS__; \
  static void QqcTestBody_##name()

#endif  // QQC_QQC_H_
