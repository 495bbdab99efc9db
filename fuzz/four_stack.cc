#include <qqc/qqc.h>

#include "structures/n_stack.h"

using FourStack = qqc::NStack<int, 4, qqc::Probe>;

QQC_TARGET(four_stack, FourStack, qqc::Stack)
    .Summary("The N-Stack with as many leaves as tree_stack, N = 4")
    .Breaks(qqc::kQqc)
    .ClaimsAssuming(qqc::kNoOvertaking, qqc::kQqc);
