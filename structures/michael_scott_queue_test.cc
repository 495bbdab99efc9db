#include "structures/michael_scott_queue.h"

#include <catch2/catch.hpp>

#include "structures/on_threads_test.h"

namespace qqc {
namespace {

TEST_CASE("The queue is first in, first out") {
  MichaelScottQueue<int> queue;
  CHECK_FALSE(queue.Dequeue());
  for (int value = 0; value < 5; ++value) queue.Enqueue(value);
  for (int value = 0; value < 4; ++value) CHECK(queue.Dequeue() == value);
}

TEST_CASE("The queue keeps every value on real threads") {
  MichaelScottQueue<int> queue;
  CHECK(SortedResultsOnThreads([&](int value) {
          queue.Enqueue(value);
          return queue.Dequeue().value_or(-1);
        }) == EveryCallNumber());
  CHECK_FALSE(queue.Dequeue());
}

}  // namespace
}  // namespace qqc
