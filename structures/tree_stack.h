// The N-way elimination-tree stack as the paper gives it, which is without prisms.
#ifndef QQC_STRUCTURES_TREE_STACK_H_
#define QQC_STRUCTURES_TREE_STACK_H_

#include "structures/internal/balancer_tree.h"
#include "structures/internal/leaf_stack.h"
#include "structures/n_stack.h"
#include "structures/no_probe.h"

namespace qqc {

// An N-Stack whose balancer is a tree of smaller ones. Operations can overtake each other between
// two balancers too. OrderedTreeStack prevents all overtaking.
template <class T, int N, int Depth, class Probe = NoProbe>
using TreeStack = NStack<T, internal::Power(N, Depth), Probe, internal::LeafStack<T, Probe>,
                         internal::BalancerTree<N, Depth, Probe>>;

}  // namespace qqc

#endif  // QQC_STRUCTURES_TREE_STACK_H_
