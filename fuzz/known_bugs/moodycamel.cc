#include <concurrentqueue/concurrentqueue.h>
#include <qqc/qqc.h>

#include <mutex>
#include <optional>

struct Moodycamel {
  void Enqueue(int value) { queue.enqueue(value); }
  std::optional<int> Dequeue() {
    int value = 0;
    return queue.try_dequeue(value) ? std::optional(value) : std::nullopt;
  }

  moodycamel::ConcurrentQueue<int> queue;
};

// With one token the values stay in order, which leaves only the false "empty" to be found.
struct OneToken : Moodycamel {
  void Enqueue(int value) {
    const std::lock_guard lock(mutex);
    queue.enqueue(token, value);
  }

  std::mutex mutex;
  moodycamel::ProducerToken token{queue};
};

QQC_TARGET(moodycamel_queue, Moodycamel, qqc::Queue)
    .Summary("moodycamel's ConcurrentQueue, which keeps no order between producers")
    .Breaks(qqc::kLinearizable);

QQC_TARGET(moodycamel_one_token, OneToken, qqc::Queue)
    .Summary("ConcurrentQueue with one producer token, which two consumers can make look empty")
    .Breaks(qqc::kLinearizable);

QQC_TARGET(moodycamel_one_consumer, OneToken, qqc::Queue)
    .Summary("ConcurrentQueue with one producer token and one consumer")
    .Consumers(1)
    .Claims(qqc::kLinearizable);
