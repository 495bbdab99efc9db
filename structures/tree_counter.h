// The tree counter: an N-Counter whose balancer is a tree of smaller ones.
#ifndef QQC_STRUCTURES_TREE_COUNTER_H_
#define QQC_STRUCTURES_TREE_COUNTER_H_

#include "structures/internal/balancer_tree.h"
#include "structures/n_counter.h"
#include "structures/no_probe.h"

namespace qqc {

// QQC, but not linearizable.
template <int N, int Depth>
using TreeCounter = NCounter<internal::Power(N, Depth), internal::BalancerTree<N, Depth, NoProbe>>;

}  // namespace qqc

#endif  // QQC_STRUCTURES_TREE_COUNTER_H_
