// The paper's speculative flat-combining proxy, which makes a QQC object of any sequential one.
//
// One thread serves the object. For each call that it receives it executes one invocation, not
// necessarily that one: an oracle predicts which. A call returns once an equal invocation has been
// executed. The j-th execution thus needs j calls, which is QQC's counting rule. After a prediction
// that never comes true, some call waits for ever.
//
//   struct Object {
//     using Invocation = ...;  // Copyable, with ==.
//     using Response = ...;
//     Response Run(const Invocation&);
//     // `unserved` has the invocations that were received and not executed. It is never empty.
//     // Returning one of them is plain flat combining.
//     Invocation Predict(std::span<const Invocation> unserved);
//     // Which of `count` possible moves the proxy makes next. Any answer is correct.
//     size_t Choose(size_t count);
//     // For CausalProxy: the invocation that supplied the response's value, if any.
//     std::optional<Invocation> Cause(const Response&);
//   };
#ifndef QQC_STRUCTURES_SPECULATIVE_PROXY_H_
#define QQC_STRUCTURES_SPECULATIVE_PROXY_H_

#include <algorithm>
#include <condition_variable>
#include <cstddef>
#include <mutex>
#include <optional>
#include <span>
#include <thread>
#include <utility>
#include <vector>

namespace qqc {

template <class Object, bool kCausal = false>
class SpeculativeProxy {
 public:
  using Invocation = typename Object::Invocation;
  using Response = typename Object::Response;

  explicit SpeculativeProxy(Object object = {}) : object_(std::move(object)) {}
  SpeculativeProxy(const SpeculativeProxy&) = delete;
  SpeculativeProxy& operator=(const SpeculativeProxy&) = delete;
  ~SpeculativeProxy() {
    {
      const std::lock_guard lock(mutex_);
      closing_ = true;
    }
    work_.notify_one();
    server_.join();
  }

  Response Run(Invocation invocation) {
    Call call(std::move(invocation));
    std::unique_lock lock(mutex_);
    called_.push_back(&call);
    work_.notify_one();
    call.returned.wait(lock, [&] { return call.response.has_value(); });
    return *std::move(call.response);
  }

 private:
  struct Call {
    explicit Call(Invocation called) : invocation(std::move(called)) {}
    Invocation invocation;
    std::optional<Response> response;
    std::condition_variable returned;
  };
  struct Execution {
    Invocation invocation;
    Response response;
  };
  struct Match {
    size_t received;
    size_t executed;
  };

  template <class Element>
  static Element TakeOut(std::vector<Element>& elements, size_t i) {
    Element taken = std::move(elements[i]);
    elements.erase(elements.begin() + static_cast<std::ptrdiff_t>(i));
    return taken;
  }

  // The paper's `repeatedly choose`.
  void Serve() {
    while (true) {
      const std::vector<Match> matches = Matches();
      std::unique_lock lock(mutex_);
      work_.wait(lock, [&] { return closing_ || !called_.empty() || !matches.empty(); });
      if (closing_) return;
      const size_t move = object_.Choose(matches.size() + called_.size());
      if (move < matches.size()) {
        Call* const call = TakeOut(received_, matches[move].received);
        call->response = TakeOut(executed_, matches[move].executed).response;
        call->returned.notify_one();
      } else {
        received_.push_back(TakeOut(called_, move - matches.size()));
        lock.unlock();
        ExecutePrediction();
      }
    }
  }

  void ExecutePrediction() {
    std::vector<Invocation> unserved;
    for (const Call* call : received_) {
      if (Surplus(call->invocation) < 0) unserved.push_back(call->invocation);
    }
    const Invocation predicted = object_.Predict(std::span<const Invocation>(unserved));
    executed_.push_back({predicted, object_.Run(predicted)});
  }

  // How many more times the invocation has been executed than received.
  std::ptrdiff_t Surplus(const Invocation& invocation) const {
    return std::count_if(executed_.begin(), executed_.end(),
                         [&](const Execution& done) { return done.invocation == invocation; }) -
           std::count_if(received_.begin(), received_.end(),
                         [&](const Call* call) { return call->invocation == invocation; });
  }

  std::vector<Match> Matches() {
    std::vector<Match> matches;
    for (size_t e = 0; e < executed_.size(); ++e) {
      if constexpr (kCausal) {
        const std::optional<Invocation> cause = object_.Cause(executed_[e].response);
        if (cause && Surplus(*cause) > 0) continue;
      }
      for (size_t r = 0; r < received_.size(); ++r) {
        if (received_[r]->invocation == executed_[e].invocation) matches.push_back({r, e});
      }
    }
    return matches;
  }

  std::mutex mutex_;  // Guards called_, closing_ and each call's response.
  std::condition_variable work_;
  std::vector<Call*> called_;
  bool closing_ = false;

  // The server's own.
  Object object_;
  std::vector<Call*> received_;
  std::vector<Execution> executed_;

  std::thread server_{[this] { Serve(); }};
};

// Holds a response back until the call that supplied its value has been received.
template <class Object>
using CausalProxy = SpeculativeProxy<Object, true>;

}  // namespace qqc

#endif  // QQC_STRUCTURES_SPECULATIVE_PROXY_H_
