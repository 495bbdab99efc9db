#include "structures/michael_scott_queue.h"

#include <qqc/qqc.h>

QQC_TARGET(michael_scott_queue, qqc::MichaelScottQueue<int>, qqc::Queue)
    .Summary("The Michael-Scott queue on the heap, as a linearizable control")
    .Claims(qqc::kLinearizable, qqc::kObstructionFree);
