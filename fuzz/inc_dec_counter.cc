#include "structures/inc_dec_counter.h"

#include <qqc/qqc.h>

using IncDec = qqc::IncDecCounter<2, qqc::Probe>;

QQC_TARGET(inc_dec_counter, IncDec, qqc::Counter)
    .Summary("The N-Counter with a decrement, N = 2")
    .Claims(qqc::kWeakQuiescent)
    .Breaks(qqc::kQuiescent)
    .Invariant("step property", [](IncDec& counter) { return counter.HasStepProperty(); });
