// The built-in specifications, and the methods that each asks of an adapter.
#ifndef QQC_INTERNAL_BUILT_IN_SPECS_H_
#define QQC_INTERNAL_BUILT_IN_SPECS_H_

#include <qqc/internal/adapter.h>
#include <qqc/internal/definition.h>

namespace qqc::internal {

#define QQC_INTERNAL_CALLER(Method)                                          \
  struct Method##Caller {                                                    \
    template <class Object, class... Arguments>                              \
    auto operator()(Object& object, Arguments&&... arguments) const          \
        -> decltype(object.Method(static_cast<Arguments&&>(arguments)...)) { \
      return object.Method(static_cast<Arguments&&>(arguments)...);          \
    }                                                                        \
  }

QQC_INTERNAL_CALLER(Increment);
QQC_INTERNAL_CALLER(Decrement);
QQC_INTERNAL_CALLER(Push);
QQC_INTERNAL_CALLER(Pop);
QQC_INTERNAL_CALLER(PopMin);
QQC_INTERNAL_CALLER(Enqueue);
QQC_INTERNAL_CALLER(Dequeue);
QQC_INTERNAL_CALLER(Put);
QQC_INTERNAL_CALLER(Take);
QQC_INTERNAL_CALLER(Get);
QQC_INTERNAL_CALLER(Insert);
QQC_INTERNAL_CALLER(Erase);
QQC_INTERNAL_CALLER(Contains);
QQC_INTERNAL_CALLER(Read);
QQC_INTERNAL_CALLER(Write);
QQC_INTERNAL_CALLER(CompareAndSet);

// Adds a method, or stops the compiler with one short error that gives its signature.
#define QQC_INTERNAL_REQUIRED(Method, name, arity, returns, signature)                           \
  if constexpr (internal::HasFittingMethod<Adapter, internal::Method##Caller, arity,             \
                                           internal::Returns::returns>) {                        \
    internal::AddMethod(target,                                                                  \
                        internal::DefineMethod<Adapter, internal::Method##Caller, arity>(name)); \
  } else {                                                                                       \
    static_assert(sizeof(Adapter) == 0, "qqc: the adapter needs the method " signature);         \
  }

#define QQC_INTERNAL_OPTIONAL(Method, name, arity, returns, signature)           \
  if constexpr (internal::HasMethod<Adapter, internal::Method##Caller, arity>) { \
    QQC_INTERNAL_REQUIRED(Method, name, arity, returns, signature)               \
  }

#define QQC_INTERNAL_SPEC(Spec, name, methods)                   \
  struct Spec {                                                  \
    static constexpr const char* kName = name;                   \
    template <class Adapter>                                     \
    static void AddMethods(internal::TargetDefinition* target) { \
      methods                                                    \
    }                                                            \
  }

}  // namespace qqc::internal

namespace qqc {

// clang-format off
QQC_INTERNAL_SPEC(Counter, "counter",
  QQC_INTERNAL_REQUIRED(Increment, "inc", 0, kNumber, "int64_t Increment()")
  QQC_INTERNAL_OPTIONAL(Decrement, "dec", 0, kSignedNumber, "int64_t Decrement()"));
QQC_INTERNAL_SPEC(Stack, "stack",
  QQC_INTERNAL_REQUIRED(Push, "push", 1, kVoidOrBool, "void Push(int) or bool Push(int)")
  QQC_INTERNAL_REQUIRED(Pop, "pop", 0, kMaybeNumber, "std::optional<int> Pop()"));
QQC_INTERNAL_SPEC(Queue, "queue",
  QQC_INTERNAL_REQUIRED(Enqueue, "enq", 1, kVoidOrBool, "void Enqueue(int) or bool Enqueue(int)")
  QQC_INTERNAL_REQUIRED(Dequeue, "deq", 0, kMaybeNumber, "std::optional<int> Dequeue()"));
QQC_INTERNAL_SPEC(PriorityQueue, "priority-queue",
  QQC_INTERNAL_REQUIRED(Push, "add", 1, kVoidOrBool, "void Push(int) or bool Push(int)")
  QQC_INTERNAL_REQUIRED(PopMin, "remove", 0, kMaybeNumber, "std::optional<int> PopMin()"));
QQC_INTERNAL_SPEC(Pool, "pool",
  QQC_INTERNAL_REQUIRED(Put, "add", 1, kVoidOrBool, "void Put(int) or bool Put(int)")
  QQC_INTERNAL_REQUIRED(Take, "remove", 0, kMaybeNumber, "std::optional<int> Take()"));
QQC_INTERNAL_SPEC(Set, "set",
  QQC_INTERNAL_REQUIRED(Insert, "add", 1, kBool, "bool Insert(int)")
  QQC_INTERNAL_OPTIONAL(Erase, "remove", 1, kBool, "bool Erase(int)")
  QQC_INTERNAL_REQUIRED(Contains, "contains", 1, kBool, "bool Contains(int)"));
QQC_INTERNAL_SPEC(Register, "register",
  QQC_INTERNAL_REQUIRED(Write, "write", 1, kVoid, "void Write(int)")
  QQC_INTERNAL_REQUIRED(Read, "read", 0, kMaybeNumber, "int Read()")
  QQC_INTERNAL_OPTIONAL(CompareAndSet, "cas", 2, kBool, "bool CompareAndSet(int expected, int desired)"));
QQC_INTERNAL_SPEC(Map, "kv",
  QQC_INTERNAL_REQUIRED(Put, "put", 2, kVoid, "void Put(int key, int value)")
  QQC_INTERNAL_REQUIRED(Get, "get", 1, kMaybeNumber, "std::optional<int> Get(int key)")
  QQC_INTERNAL_OPTIONAL(Erase, "erase", 1, kBool, "bool Erase(int key)"));
// clang-format on

}  // namespace qqc

#undef QQC_INTERNAL_CALLER
#undef QQC_INTERNAL_REQUIRED
#undef QQC_INTERNAL_OPTIONAL
#undef QQC_INTERNAL_SPEC

#endif  // QQC_INTERNAL_BUILT_IN_SPECS_H_
