#include "structures/n_stack.h"

#include <qqc/qqc.h>

using TwoStack = qqc::NStack<int, 2, qqc::Probe>;

QQC_TARGET(n_stack, TwoStack, qqc::Stack)
    .Summary("The paper's N-Stack, N = 2; a pop of an empty leaf returns nothing")
    .Breaks(qqc::kQqc, qqc::kWeakQuiescent)
    .BreaksAssuming(qqc::kProperlyPopped, qqc::kQqc)
    .ClaimsAssuming(qqc::kNoOvertaking, qqc::kQqc);
