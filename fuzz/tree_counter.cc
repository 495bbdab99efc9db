#include "structures/tree_counter.h"

#include <qqc/qqc.h>

using Tree = qqc::TreeCounter<2, 2>;

QQC_TARGET(tree_counter, Tree, qqc::Counter)
    .Summary("The binary tree counter of depth 2")
    .Claims(qqc::kQqc)
    .Breaks(qqc::kLinearizable)
    .Invariant("step property", [](Tree& counter) { return counter.HasStepProperty(); });
