#include "structures/speculative_proxy.h"

#include <atomic>
#include <catch2/catch.hpp>
#include <optional>
#include <span>
#include <string>
#include <thread>
#include <vector>

#include "structures/on_threads_test.h"

namespace qqc {
namespace {

struct HonestCounter {
  using Invocation = int;  // What to add.
  using Response = int;
  int Run(int amount) { return std::exchange(value, value + amount); }
  static int Predict(std::span<const int> unserved) { return unserved.front(); }
  static size_t Choose(size_t count) { return count - 1; }

  int value = 0;
};

TEST_CASE("With an honest oracle the proxy is flat combining") {
  SpeculativeProxy<HonestCounter> proxy;
  CHECK(SortedResultsOnThreads([&](int) { return proxy.Run(1); }) == EveryCallNumber());
}

// A stack of letters, in which '-' pops, and whose oracle follows a script.
struct ScriptedStack {
  using Invocation = char;
  using Response = char;
  char Run(char invocation) {
    if (invocation != '-') {
      letters.push_back(invocation);
      return ' ';
    }
    const char top = letters.back();
    letters.pop_back();
    return top;
  }
  char Predict(std::span<const char> /*unserved*/) const { return script[(*predictions)++]; }
  static size_t Choose(size_t /*count*/) { return 0; }
  static std::optional<char> Cause(char response) {
    return response == ' ' ? std::nullopt : std::optional(response);
  }

  std::string script;
  std::atomic<size_t>* predictions;
  std::string letters;
};

TEST_CASE("The proxy can pop a value before its push is called: [+c -a +a +c]") {
  std::atomic<size_t> predictions = 0;
  SpeculativeProxy<ScriptedStack> proxy({"a-c", &predictions, ""});
  std::thread slow([&] { proxy.Run('c'); });
  CHECK(proxy.Run('-') == 'a');
  proxy.Run('a');
  slow.join();
}

TEST_CASE("The causal proxy holds that pop back until the push is received") {
  std::atomic<size_t> predictions = 0;
  CausalProxy<ScriptedStack> proxy({"a-c", &predictions, ""});
  size_t received_before_return = 0;
  std::thread slow([&] { proxy.Run('c'); });
  std::thread popper([&] {
    proxy.Run('-');
    received_before_return = predictions;
  });
  while (predictions < 2) std::this_thread::yield();
  std::this_thread::sleep_for(std::chrono::milliseconds(20));  // Time for a wrong return.
  proxy.Run('a');
  slow.join();
  popper.join();
  CHECK(received_before_return == 3);
}

}  // namespace
}  // namespace qqc
