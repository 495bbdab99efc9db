#include <qqc/qqc.h>

#include <boost/lockfree/queue.hpp>
#include <optional>

struct BoostQueue {
  void Enqueue(int value) { queue.push(value); }
  std::optional<int> Dequeue() {
    int value = 0;
    return queue.pop(value) ? std::optional(value) : std::nullopt;
  }

  boost::lockfree::queue<int> queue{4};
};

// It reads nodes that may have been recycled, and discards what it read if so.
QQC_TARGET(boost_lockfree_queue, BoostQueue, qqc::Queue)
    .Summary("Boost.Lockfree's queue, as a linearizable control")
    .AllowRace("boost/lockfree/")
    .Claims(qqc::kLinearizable);
