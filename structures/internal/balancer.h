// The paper's balancer: a position from 0 to N - 1 that moves in one atomic step.
#ifndef QQC_STRUCTURES_INTERNAL_BALANCER_H_
#define QQC_STRUCTURES_INTERNAL_BALANCER_H_

#include <atomic>
#include <cstddef>
#include <cstdint>

namespace qqc::internal {

template <int N>
class Balancer {
  static_assert(N >= 1);

 public:
  // atomic { i = b; b++; }
  size_t Advance() { return Wrap(position_.fetch_add(1)); }
  // atomic { i = b - 1; b--; }
  size_t Retreat() { return Wrap(position_.fetch_sub(1) - 1); }

 private:
  static size_t Wrap(int64_t position) { return static_cast<size_t>((position % N + N) % N); }

  std::atomic<int64_t> position_ = 0;
};

}  // namespace qqc::internal

#endif  // QQC_STRUCTURES_INTERNAL_BALANCER_H_
