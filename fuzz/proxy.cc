// The speculative proxy over a sequential stack, with the search as its oracle.
#include <qqc/qqc.h>

#include <cstddef>
#include <optional>
#include <span>

#include "structures/internal/leaf_stack.h"
#include "structures/speculative_proxy.h"

class GuessingStack {
 public:
  using Invocation = int;  // The value to push, or kPop.
  using Response = std::optional<int>;
  static constexpr Invocation kPop = 0;

  Response Run(Invocation invocation) {
    if (invocation == kPop) return stack_.Pop();
    stack_.Push(invocation);
    return std::nullopt;
  }

  // Most guesses are wrong and leave a call waiting, so it guesses one time in four.
  static Invocation Predict(std::span<const Invocation> unserved) {
    constexpr int kLargestGuess = 4;
    if (qqc::Choose(4) == 3) return qqc::Choose(kLargestGuess + 1);
    return unserved[Choose(unserved.size())];
  }
  static size_t Choose(size_t count) {
    return count == 1 ? 0 : static_cast<size_t>(qqc::Choose(static_cast<int>(count)));
  }
  static std::optional<Invocation> Cause(Response popped) { return popped; }

 private:
  qqc::internal::SequentialStack<int> stack_;
};

template <class Proxy>
struct ProxyStack {
  void Push(int value) { proxy.Run(value); }
  std::optional<int> Pop() { return proxy.Run(GuessingStack::kPop); }

  Proxy proxy;
};

QQC_TARGET(proxy_stack, ProxyStack<qqc::SpeculativeProxy<GuessingStack>>, qqc::Stack)
    .Summary("The speculative flat-combining proxy over a sequential stack")
    .MayWaitForever()
    .Claims(qqc::kQqc)
    .Breaks(qqc::kCausalQqc);

QQC_TARGET(causal_proxy_stack, ProxyStack<qqc::CausalProxy<GuessingStack>>, qqc::Stack)
    .Summary("The proxy that returns no value before its push is called")
    .MayWaitForever()
    .Claims(qqc::kCausalQqc)
    .Breaks(qqc::kLinearizable);
