#include "structures/treiber_stack.h"

#include <qqc/qqc.h>

QQC_TARGET(treiber_stack, qqc::TreiberStack<int>, qqc::Stack)
    .Summary("Treiber's stack on the heap, as a linearizable control")
    .Claims(qqc::kLinearizable);
