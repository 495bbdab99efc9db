// The paper's counterexamples at larger N and depth, where they need more operations.
#include <qqc/qqc.h>

#include "fuzz/any_input.h"
#include "structures/counting_network.h"
#include "structures/inc_dec_counter.h"
#include "structures/n_counter.h"
#include "structures/n_stack.h"
#include "structures/tree_stack.h"

template <int N>
using Stack = qqc::NStack<int, N, qqc::Probe>;
template <int N, int Depth>
using Tree = qqc::TreeStack<int, N, Depth, qqc::Probe>;
using Bitonic = AnyInput<qqc::BitonicCounter, 8>;

QQC_TARGET(counter_12, qqc::NCounter<12>, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(bitonic_8, Bitonic, qqc::Counter).Claims(qqc::kLinearizable);
QQC_TARGET(inc_dec_5, qqc::IncDecCounter<5>, qqc::Counter).Claims(qqc::kQuiescent);
QQC_TARGET(stack_4, Stack<4>, qqc::Stack).ClaimsAssuming(qqc::kProperlyPopped, qqc::kQqc);
QQC_TARGET(stack_8, Stack<8>, qqc::Stack).ClaimsAssuming(qqc::kProperlyPopped, qqc::kQqc);
QQC_TARGET(tree_3_3, Tree<3, 3>, qqc::Stack).ClaimsAssuming(qqc::kProperlyPopped, qqc::kQqc);
