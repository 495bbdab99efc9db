#include <qqc/qqc.h>

#include "fuzz/any_input.h"
#include "structures/counting_network.h"

using Periodic = AnyInput<qqc::PeriodicCounter, 4>;

QQC_TARGET(periodic_counter, Periodic, qqc::Counter)
    .Summary("The periodic counting network of width 4")
    .Claims(qqc::kQqc)
    .Breaks(qqc::kLinearizable)
    .Invariant("step property", Periodic::HasStepProperty);
