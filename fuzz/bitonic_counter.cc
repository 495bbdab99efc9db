#include <qqc/qqc.h>

#include "fuzz/any_input.h"
#include "structures/counting_network.h"

using Bitonic = AnyInput<qqc::BitonicCounter, 4>;

QQC_TARGET(bitonic_counter, Bitonic, qqc::Counter)
    .Summary("The bitonic counting network of width 4")
    .Claims(qqc::kQqc)
    .Breaks(qqc::kLinearizable)
    .Invariant("step property", Bitonic::HasStepProperty);
