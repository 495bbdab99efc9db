// A tree of N-way balancers. On one thread it acts as a single balancer of width N^Depth.
#ifndef QQC_STRUCTURES_INTERNAL_BALANCER_TREE_H_
#define QQC_STRUCTURES_INTERNAL_BALANCER_TREE_H_

#include <array>
#include <cstddef>

#include "structures/internal/balancer.h"

namespace qqc::internal {

constexpr int Power(int base, int exponent) {
  return exponent == 0 ? 1 : base * Power(base, exponent - 1);
}

// The number of balancers in the top `levels` levels of an N-way tree.
constexpr int BalancersIn(int n, int levels) {
  return levels == 0 ? 0 : 1 + n * BalancersIn(n, levels - 1);
}

// A place on the way down an N-way tree. The wire taken at the root is the lowest digit of its
// position, so that a sequential run visits the leaves in the order of their positions.
template <int N>
class TreePath {
 public:
  void Take(size_t wire) {
    position_ += wire * level_width_;
    nodes_above_ += level_width_;
    level_width_ *= N;
  }

  // Among the nodes of its level.
  size_t position() const { return position_; }
  // Among all nodes, level by level.
  size_t node() const { return nodes_above_ + position_; }

 private:
  size_t position_ = 0;
  size_t nodes_above_ = 0;
  size_t level_width_ = 1;
};

// Marks the wires between balancers. The wire into the leaf is the caller's to mark.
template <int N, int Depth, class Probe>
class BalancerTree {
  static_assert(Depth >= 1);

 public:
  size_t Advance() { return Descend<&Balancer<N>::Advance>(); }
  size_t Retreat() { return Descend<&Balancer<N>::Retreat>(); }

 private:
  template <size_t (Balancer<N>::*kStep)()>
  size_t Descend() {
    TreePath<N> path;
    path.Take((balancers_[0].*kStep)());
    for (int level = 1; level < Depth; ++level) {
      Balancer<N>& child = balancers_[path.node()];
      Probe::EnterWire(&child, /*into_leaf=*/false);
      path.Take((child.*kStep)());
      Probe::LeaveWire();
    }
    return path.position();
  }

  std::array<Balancer<N>, BalancersIn(N, Depth)> balancers_;
};

}  // namespace qqc::internal

#endif  // QQC_STRUCTURES_INTERNAL_BALANCER_TREE_H_
