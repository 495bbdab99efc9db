// The benchmarks' workloads, written for Relacy and run by its random scheduler.
//
//   relacy_workloads counter|treiber|safe_stack FIRST_ITERATION ITERATIONS
//
// Prints the iterations that it ran, and 1 if it found a failure or else 0.
#include <cstdio>
#include <cstdlib>
#include <ostream>
#include <string>

// Relacy's macros replace new, delete and assert, so it comes last.
#include <relacy/relacy.hpp>

namespace {

constexpr rl::memory_order kSeqCst = rl::mo_seq_cst;

struct TwoCounter : rl::test_suite<TwoCounter, 3> {
  void before() {
    balancer($).store(0, rl::mo_relaxed);
    for (int i = 0; i < 2; ++i) cells[i]($).store(i, rl::mo_relaxed);
  }
  void thread(unsigned /*index*/) {
    for (int i = 0; i < 2; ++i)
      cells[balancer($).fetch_add(1, kSeqCst) % 2]($).fetch_add(2, kSeqCst);
  }

  rl::atomic<int> balancer;
  rl::atomic<int> cells[2];
};

// As structures/treiber_stack.h: popped nodes go on a list, and are freed at the end.
struct Treiber : rl::test_suite<Treiber, 3> {
  struct Node {
    rl::var<int> value;
    rl::var<Node*> next;
    rl::var<Node*> next_retired;
  };

  void before() {
    top($).store(nullptr, rl::mo_relaxed);
    retired($).store(nullptr, rl::mo_relaxed);
  }
  void thread(unsigned index) {
    Node* node = new Node;
    node->value($) = static_cast<int>(index);
    Node* first = top($).load(kSeqCst);
    do {
      node->next($) = first;
    } while (!top($).compare_exchange_strong(first, node, kSeqCst));
    node = top($).load(kSeqCst);
    while (!top($).compare_exchange_strong(node, node->next($), kSeqCst)) {
    }
    node->next_retired($) = retired($).exchange(node, rl::mo_relaxed);
    RL_ASSERT(node->value($) < 3);
  }
  void after() {
    for (Node* node = retired($).load(kSeqCst); node != nullptr;) {
      Node* const next = node->next_retired($);
      delete node;
      node = next;
    }
  }

  rl::atomic<Node*> top;
  rl::atomic<Node*> retired;
};

// As fuzz/known_bugs/safe_stack.h, with sequential consistency, which is all that qqc explores.
struct SafeStack : rl::test_suite<SafeStack, 3> {
  int Take() {
    while (count($).load(kSeqCst) > 1) {
      const int node = head($).load(kSeqCst);
      const int after = next[node]($).exchange(-1, kSeqCst);
      if (after < 0) {
        rl::yield(1, $);
        continue;
      }
      int expected = node;
      if (head($).compare_exchange_strong(expected, after, kSeqCst)) {
        count($).fetch_sub(1, kSeqCst);
        return node;
      }
      next[node]($).exchange(after, kSeqCst);
    }
    return -1;
  }
  void Give(int node) {
    int first = head($).load(kSeqCst);
    do {
      next[node]($).store(first, kSeqCst);
    } while (!head($).compare_exchange_strong(first, node, kSeqCst));
    count($).fetch_add(1, kSeqCst);
  }

  void before() {
    head($).store(0, rl::mo_relaxed);
    count($).store(3, rl::mo_relaxed);
    for (int i = 0; i < 3; ++i) next[i]($).store(i < 2 ? i + 1 : -1, rl::mo_relaxed);
  }
  void thread(unsigned index) {
    for (int round = 0; round < 2; ++round) {
      int node = 0;
      while ((node = Take()) < 0) rl::yield(1, $);
      owners[node] = index;
      rl::yield(1, $);
      RL_ASSERT(owners[node] == index);
      Give(node);
    }
  }

  rl::atomic<int> head;
  rl::atomic<int> count;
  rl::atomic<int> next[3];
  unsigned owners[3] = {};
};

template <class Workload>
void Simulate(const char* first, const char* iterations) {
  std::ostream discarded(nullptr);
  rl::test_params parameters;
  const rl::iteration_t start = std::strtoull(first, nullptr, 10);
  parameters.initial_state = first;
  parameters.iteration_count = start + std::strtoull(iterations, nullptr, 10) - 1;
  parameters.output_stream = parameters.progress_stream = &discarded;
  const bool passed = rl::simulate<Workload>(parameters);
  std::printf("%lu %d\n", parameters.stop_iteration - start + 1, passed ? 0 : 1);
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const std::string workload = argv[1];
  if (workload == "counter") Simulate<TwoCounter>(argv[2], argv[3]);
  if (workload == "treiber") Simulate<Treiber>(argv[2], argv[3]);
  if (workload == "safe_stack") Simulate<SafeStack>(argv[2], argv[3]);
}
