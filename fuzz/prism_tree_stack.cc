#include "structures/prism_tree_stack.h"

#include <qqc/qqc.h>

// The scheduler can stop an operation in its slot for any time, so it needs no patience.
using Prisms =
    qqc::PrismTreeStack<int, 2, 2, qqc::Probe, qqc::PrismShape{.slots = 1, .patience = 0}>;

QQC_TARGET(prism_tree_stack, Prisms, qqc::Stack)
    .Summary("The binary tree stack of depth 2 with prisms, in which pushes and pops eliminate")
    .Claims(qqc::kWeakQuiescent)
    .Breaks(qqc::kQuiescent);
