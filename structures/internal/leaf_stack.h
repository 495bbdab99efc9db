// The linearizable stacks at the end of a stack's wires. Each operation is one atomic block.
#ifndef QQC_STRUCTURES_INTERNAL_LEAF_STACK_H_
#define QQC_STRUCTURES_INTERNAL_LEAF_STACK_H_

#include <atomic>
#include <cstddef>
#include <optional>
#include <thread>
#include <utility>
#include <vector>

#include "structures/internal/atomic_block.h"

namespace qqc::internal {

// A stack for one thread.
template <class T>
class SequentialStack {
 public:
  void Push(T value) {
    constexpr size_t kFirstCapacity = 8;
    if (values_.capacity() == 0) values_.reserve(kFirstCapacity);
    values_.push_back(std::move(value));
  }

  std::optional<T> Pop() {
    if (values_.empty()) return std::nullopt;
    std::optional<T> top = std::move(values_.back());
    values_.pop_back();
    return top;
  }

  bool empty() const { return values_.empty(); }

 private:
  std::vector<T> values_;
};

// Its pop returns nothing if it is empty.
template <class T, class Probe>
class LeafStack {
 public:
  void Push(T value) {
    const AtomicBlock<Probe> atomic(locked_);
    Probe::LeaveWire();
    stack_.Push(std::move(value));
  }

  std::optional<T> Pop() {
    const AtomicBlock<Probe> atomic(locked_);
    Probe::LeaveWire();
    return stack_.Pop();
  }

 private:
  std::atomic<bool> locked_ = false;
  SequentialStack<T> stack_;
};

// Its pop waits for a value, and stays on its wire until it has one.
template <class T, class Probe>
class WaitingLeafStack {
 public:
  void Push(T value) {
    const AtomicBlock<Probe> atomic(locked_);
    Probe::LeaveWire();
    stack_.Push(std::move(value));
    empty_.store(false, std::memory_order_relaxed);
  }

  T Pop() {
    while (true) {
      if (std::optional<T> top = TryPop()) return *std::move(top);
      while (empty_.load(std::memory_order_relaxed)) std::this_thread::yield();
    }
  }

 private:
  std::optional<T> TryPop() {
    const AtomicBlock<Probe> atomic(locked_);
    if (stack_.empty()) return std::nullopt;
    Probe::LeaveWire();
    std::optional<T> top = stack_.Pop();
    empty_.store(stack_.empty(), std::memory_order_relaxed);
    return top;
  }

  std::atomic<bool> locked_ = false;
  std::atomic<bool> empty_ = true;  // Lets a pop wait without taking the lock.
  SequentialStack<T> stack_;
};

}  // namespace qqc::internal

#endif  // QQC_STRUCTURES_INTERNAL_LEAF_STACK_H_
