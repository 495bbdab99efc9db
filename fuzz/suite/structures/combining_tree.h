// A software combining tree with two leaves. Of two threads that meet at a node, the first carries
// both sums upwards, and brings back the second's result. A third waits until they have left.
// The fault: the signal for that result can wake the third thread instead.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_COMBINING_TREE_H_
#define QQC_FUZZ_SUITE_STRUCTURES_COMBINING_TREE_H_

#include <array>
#include <atomic>
#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <mutex>

template <bool kFaulty>
class CombiningTree {
 public:
  struct ThreadState {
    explicit ThreadState(CombiningTree& tree) : leaf(tree.threads_.fetch_add(1) % 2) {}
    size_t leaf;
  };

  int64_t Increment(ThreadState& thread) {
    const std::array path{&leaves_[thread.leaf], &parent_};
    size_t stop = 0;
    while (stop < path.size() && path[stop]->ArriveFirst()) ++stop;
    int64_t sum = 1;
    for (size_t i = 0; i < stop; ++i) sum = path[i]->Combine(sum);
    const int64_t before = stop == path.size() ? total_.fetch_add(sum) : path[stop]->Deposit(sum);
    while (stop > 0) path[--stop]->Distribute(before);
    return before;
  }

 private:
  class Node {
   public:
    bool ArriveFirst() {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return !closed_ && (state_ == kIdle || state_ == kFirst); });
      state_ = state_ == kIdle ? kFirst : kSecond;
      return state_ == kFirst;
    }

    int64_t Combine(int64_t sum) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return state_ != kSecond; });
      closed_ = true;
      first_ = sum;
      return state_ == kDeposited ? sum + second_ : sum;
    }

    int64_t Deposit(int64_t sum) {
      std::unique_lock lock(mutex_);
      second_ = sum;
      state_ = kDeposited;
      changed_.notify_all();
      changed_.wait(lock, [&] { return state_ == kResult; });
      Reopen();
      return result_;
    }

    void Distribute(int64_t before) {
      const std::lock_guard lock(mutex_);
      if (state_ == kFirst) return Reopen();
      result_ = before + first_;
      state_ = kResult;
      kFaulty ? changed_.notify_one() : changed_.notify_all();  // Should wake every waiter.
    }

   private:
    enum State { kIdle, kFirst, kSecond, kDeposited, kResult };

    void Reopen() {
      state_ = kIdle;
      closed_ = false;
      changed_.notify_all();
    }

    std::mutex mutex_;
    std::condition_variable changed_;
    State state_ = kIdle;
    bool closed_ = false;
    int64_t first_ = 0;
    int64_t second_ = 0;
    int64_t result_ = 0;
  };

  std::atomic<size_t> threads_ = 0;
  std::array<Node, 2> leaves_;
  Node parent_;
  std::atomic<int64_t> total_ = 0;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_COMBINING_TREE_H_
