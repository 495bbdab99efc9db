#include <qqc/qqc.h>

#include "structures/n_stack.h"

using Waiting = qqc::WaitingNStack<int, 2, qqc::Probe>;

QQC_TARGET(waiting_n_stack, Waiting, qqc::Stack)
    .Summary("The 2-Stack whose pop waits on an empty leaf")
    .Claims(qqc::kWeakQuiescent)
    .Breaks(qqc::kQuiescent)
    .BreaksAssuming(qqc::kProperlyPopped, qqc::kQqc);
