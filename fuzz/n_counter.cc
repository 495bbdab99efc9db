#include "structures/n_counter.h"

#include <qqc/qqc.h>

using TwoCounter = qqc::NCounter<2>;

QQC_TARGET(n_counter, TwoCounter, qqc::Counter)
    .Summary("The paper's N-Counter, N = 2")
    .Claims(qqc::kQqc)
    .Breaks(qqc::kLinearizable);
