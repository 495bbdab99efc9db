// Finds an adapter's methods, and wraps each in a plain function that the runtime can call.
#ifndef QQC_INTERNAL_ADAPTER_H_
#define QQC_INTERNAL_ADAPTER_H_

#include <qqc/internal/definition.h>

#include <cstdint>
#include <type_traits>

namespace qqc::internal {

template <class Adapter>
concept HasThreadState = requires { typename Adapter::ThreadState; };

template <class Adapter>
constexpr ClassDefinition DefineClass() {
  ClassDefinition definition;
  if constexpr (std::is_default_constructible_v<Adapter>) {
    definition.create = []() -> void* { return new Adapter(); };
    definition.destroy = [](void* object) { delete static_cast<Adapter*>(object); };
  } else {
    static_assert(sizeof(Adapter) == 0, "qqc: the adapter needs a default constructor");
  }
  if constexpr (HasThreadState<Adapter>) {
    using State = typename Adapter::ThreadState;
    definition.create_thread_state = []([[maybe_unused]] void* object) -> void* {
      if constexpr (std::is_constructible_v<State, Adapter&>) {
        return new State(*static_cast<Adapter*>(object));
      } else {
        return new State();
      }
    };
    definition.destroy_thread_state = [](void* state) { delete static_cast<State*>(state); };
  }
  return definition;
}

template <class T>
concept OptionalNumber = std::is_class_v<T> && requires(T value) {
  static_cast<bool>(value);
  static_cast<int64_t>(*value);
};

template <class T>
Returned ToReturned(const T& value) {
  if constexpr (std::is_same_v<T, bool>) {
    return {Returned::Kind::kBool, value ? 1 : 0};
  } else if constexpr (OptionalNumber<T>) {
    return value ? ToReturned(*value) : Returned{};
  } else {
    return {Returned::Kind::kInt, static_cast<int64_t>(value)};
  }
}

// `Caller` is a stateless function object that calls one method of the object that it is given.
// These overloads pass it the thread's state if the method takes that, and `kArity` integers.
template <class Caller, int kArity, class... Leading>
  requires(kArity == 0 && std::is_invocable_v<Caller, Leading&...>) ||
          (kArity == 1 && std::is_invocable_v<Caller, Leading&..., int>) ||
          (kArity == 2 && std::is_invocable_v<Caller, Leading&..., int, int>)
auto CallWithArguments([[maybe_unused]] int first, [[maybe_unused]] int second,
                       Leading&... leading) {
  if constexpr (kArity == 0) {
    return Caller{}(leading...);
  } else if constexpr (kArity == 1) {
    return Caller{}(leading..., +first);
  } else {
    return Caller{}(leading..., +first, +second);
  }
}

template <class Adapter, class Caller, int kArity>
concept TakesThreadState = requires(Adapter& adapter, typename Adapter::ThreadState& state) {
  CallWithArguments<Caller, kArity>(0, 0, adapter, state);
};

template <class Adapter, class Caller, int kArity>
concept HasMethod = TakesThreadState<Adapter, Caller, kArity> || requires(Adapter& adapter) {
  CallWithArguments<Caller, kArity>(0, 0, adapter);
};

template <class Adapter, class Caller, int kArity>
auto CallMethod(void* object, [[maybe_unused]] void* state, int64_t first, int64_t second) {
  Adapter& adapter = *static_cast<Adapter*>(object);
  const auto a = static_cast<int>(first);
  const auto b = static_cast<int>(second);
  if constexpr (TakesThreadState<Adapter, Caller, kArity>) {
    return CallWithArguments<Caller, kArity>(a, b, adapter,
                                             *static_cast<typename Adapter::ThreadState*>(state));
  } else {
    return CallWithArguments<Caller, kArity>(a, b, adapter);
  }
}

template <class Adapter, class Caller, int kArity>
using ResultOf = decltype(CallMethod<Adapter, Caller, kArity>(nullptr, nullptr, 0, 0));

// What a method of a built-in specification must return.
enum class Returns : uint8_t {
  kAnything,
  kVoid,
  kVoidOrBool,
  kBool,
  kNumber,
  kSignedNumber,
  kMaybeNumber
};

template <class T>
constexpr bool Fits(Returns returns) {
  constexpr bool kIsBool = std::is_same_v<T, bool>;
  constexpr bool kIsNumber = !kIsBool && (std::is_integral_v<T> || std::is_enum_v<T>);
  switch (returns) {
    case Returns::kVoid:
      return std::is_void_v<T>;
    case Returns::kVoidOrBool:
      return std::is_void_v<T> || kIsBool;
    case Returns::kBool:
      return kIsBool;
    case Returns::kNumber:
      return kIsNumber;
    case Returns::kSignedNumber:  // Or one whose wrapping past 0 converts to a negative int64_t.
      return kIsNumber && (std::is_signed_v<T> || std::is_same_v<T, uint64_t>);
    case Returns::kMaybeNumber:
      return kIsNumber || OptionalNumber<T>;
    case Returns::kAnything:
      return std::is_void_v<T> || kIsBool || kIsNumber || OptionalNumber<T>;
  }
  return false;
}

template <class Adapter, class Caller, int kArity, Returns kReturns>
concept HasFittingMethod =
    HasMethod<Adapter, Caller, kArity> && Fits<ResultOf<Adapter, Caller, kArity>>(kReturns);

template <class Adapter, class Caller, int kArity>
Returned Invoke(void* object, void* state, int64_t first, int64_t second) {
  if constexpr (std::is_void_v<ResultOf<Adapter, Caller, kArity>>) {
    CallMethod<Adapter, Caller, kArity>(object, state, first, second);
    return {};
  } else {
    return ToReturned(CallMethod<Adapter, Caller, kArity>(object, state, first, second));
  }
}

template <class Adapter, class Caller, int kArity>
MethodDefinition DefineMethod(const char* name) {
  return {.name = name,
          .arity = kArity,
          .can_return_nothing = OptionalNumber<ResultOf<Adapter, Caller, kArity>>,
          .returns_bool = std::is_same_v<ResultOf<Adapter, Caller, kArity>, bool>,
          .invoke = Invoke<Adapter, Caller, kArity>};
}

// The Caller of a pointer to a member function.
template <auto kMember>
struct MemberCaller {
  template <class Object, class... Arguments>
  auto operator()(Object& object, Arguments&&... arguments) const
      -> decltype((object.*kMember)(static_cast<Arguments&&>(arguments)...)) {
    return (object.*kMember)(static_cast<Arguments&&>(arguments)...);
  }
};

// The number of integers that a method takes, or -1 if the harness cannot call it.
template <class Adapter, class Caller>
inline constexpr int kArityOf = HasFittingMethod<Adapter, Caller, 0, Returns::kAnything>   ? 0
                                : HasFittingMethod<Adapter, Caller, 1, Returns::kAnything> ? 1
                                : HasFittingMethod<Adapter, Caller, 2, Returns::kAnything> ? 2
                                                                                           : -1;

}  // namespace qqc::internal

#endif  // QQC_INTERNAL_ADAPTER_H_
