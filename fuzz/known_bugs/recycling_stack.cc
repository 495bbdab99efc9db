#include "fuzz/known_bugs/recycling_stack.h"

#include <qqc/qqc.h>

QQC_TARGET(aba_stack, RecyclingStack<0>, qqc::Stack)
    .Summary("A Treiber stack that reuses nodes without a tag")
    .Breaks(qqc::kLinearizable);

QQC_TARGET(aba_stack_fixed, RecyclingStack<32>, qqc::Stack)
    .Summary("A Treiber stack that reuses nodes, with a tag")
    .Claims(qqc::kLinearizable);
