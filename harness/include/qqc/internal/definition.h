// A target with its types erased: what qqc.h hands to the runtime.
#ifndef QQC_INTERNAL_DEFINITION_H_
#define QQC_INTERNAL_DEFINITION_H_

#include <cstdint>

#define QQC_RUNTIME_API __attribute__((visibility("default")))

namespace qqc::internal {

// What a method returned.
struct Returned {
  enum class Kind : uint8_t { kNothing, kBool, kInt };
  Kind kind = Kind::kNothing;
  int64_t number = 0;
};

using Invoker = Returned (*)(void* object, void* thread_state, int64_t first, int64_t second);

// How to make and destroy one class of objects: the structure, or its sequential specification.
struct ClassDefinition {
  void* (*create)() = nullptr;
  void (*destroy)(void* object) = nullptr;
  void* (*create_thread_state)(void* object) = nullptr;  // Null if it has none.
  void (*destroy_thread_state)(void* state) = nullptr;
};

struct MethodDefinition {
  const char* name = nullptr;  // As in histories: "push", "deq", or the user's own.
  int arity = 0;
  int64_t min_argument = 1;
  int64_t max_argument = 3;
  bool can_return_nothing = false;
  bool returns_bool = false;
  Invoker invoke = nullptr;
  Invoker invoke_specification = nullptr;  // Of a user's specification.
};

struct InvariantDefinition {
  const char* name = nullptr;
  void (*predicate)() = nullptr;
  bool (*holds)(void (*predicate)(), void* object) = nullptr;
};

// Owned by the runtime. Every string is copied.
class TargetDefinition;

QQC_RUNTIME_API TargetDefinition* DefineTarget(const char* name, const char* spec,
                                               const ClassDefinition& structure,
                                               const ClassDefinition& specification);
QQC_RUNTIME_API TargetDefinition* DefineTest(const char* name, void (*body)());
QQC_RUNTIME_API void AddMethod(TargetDefinition* target, const MethodDefinition& method);
QQC_RUNTIME_API void AddInvariant(TargetDefinition* target, const InvariantDefinition& invariant);
QQC_RUNTIME_API void AddClaim(TargetDefinition* target, const char* property,
                              const char* assumption, bool known_to_break);
QQC_RUNTIME_API void AddRole(TargetDefinition* target, int max_threads, const char* const* methods,
                             int method_count);
QQC_RUNTIME_API void LimitRole(TargetDefinition* target, bool producers, int max_threads);
QQC_RUNTIME_API void SetSummary(TargetDefinition* target, const char* summary);
QQC_RUNTIME_API void SetCapacity(TargetDefinition* target, int capacity);
QQC_RUNTIME_API void SetBlocking(TargetDefinition* target);
QQC_RUNTIME_API void SetMayWaitForever(TargetDefinition* target);
QQC_RUNTIME_API void AllowRace(TargetDefinition* target, const char* location);
QQC_RUNTIME_API void AllowLeaks(TargetDefinition* target);
QQC_RUNTIME_API void SetVolatileIsAtomic(TargetDefinition* target);

// Calls from inside an execution. See qqc::Choose and qqc::Probe.
QQC_RUNTIME_API int ChooseNumber(int count);
QQC_RUNTIME_API void MarkWireEntry(const void* wire, bool into_leaf);
QQC_RUNTIME_API void MarkWireExit();
QQC_RUNTIME_API void BeginIndivisible();
QQC_RUNTIME_API void EndIndivisible();
QQC_RUNTIME_API int CurrentOperation();
QQC_RUNTIME_API void MarkEmitted(int operation);

}  // namespace qqc::internal

#endif  // QQC_INTERNAL_DEFINITION_H_
