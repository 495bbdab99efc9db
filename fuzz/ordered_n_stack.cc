#include <qqc/qqc.h>

#include "structures/ordered_stack.h"

using Ordered = qqc::OrderedNStack<int, 2, qqc::Probe>;

QQC_TARGET(ordered_n_stack, Ordered, qqc::Stack)
    .Summary("The 2-Stack that enforces no-overtaking on each wire")
    .Claims(qqc::kQqc, qqc::kNoOvertaking)
    .Breaks(qqc::kLinearizable);
