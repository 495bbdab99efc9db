// The paper's counterexamples at larger N and depth.
#include <qqc/qqc.h>

#include "fuzz/any_input.h"
#include "structures/counting_network.h"
#include "structures/inc_dec_counter.h"
#include "structures/internal/balancer_tree.h"
#include "structures/n_counter.h"
#include "structures/n_stack.h"

// Pops wait, since a pop that finds nothing gives a shorter counterexample.
template <int N>
using Stack = qqc::WaitingNStack<int, N, qqc::Probe>;
using Tree = qqc::NStack<int, 8, qqc::Probe, qqc::internal::WaitingLeafStack<int, qqc::Probe>,
                         qqc::internal::BalancerTree<2, 3, qqc::Probe>>;
using Bitonic = AnyInput<qqc::BitonicCounter, 8>;

QQC_TARGET(counter_12, qqc::NCounter<12>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(counter_40, qqc::NCounter<40>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(bitonic_8, Bitonic, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(inc_dec_5, qqc::IncDecCounter<5>, qqc::Counter).Claims(qqc::kQuiescent);
QQC_TARGET(stack_4, Stack<4>, qqc::Stack).ClaimsAssuming(qqc::kProperlyPopped, qqc::kQqc);
QQC_TARGET(stack_6, Stack<6>, qqc::Stack).ClaimsAssuming(qqc::kProperlyPopped, qqc::kQqc);
QQC_TARGET(tree_2_3, Tree, qqc::Stack).ClaimsAssuming(qqc::kProperlyPopped, qqc::kQqc);
