#include <qqc/qqc.h>

#include "structures/ordered_stack.h"

using Ordered = qqc::OrderedTreeStack<int, 2, 2, qqc::Probe>;

QQC_TARGET(ordered_tree_stack, Ordered, qqc::Stack)
    .Summary("The binary tree stack of depth 2 that enforces no-overtaking on each wire")
    .Claims(qqc::kQqc, qqc::kNoOvertaking)
    .Breaks(qqc::kLinearizable);
