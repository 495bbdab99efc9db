#include <qqc/qqc.h>

#include "structures/instrumented_stack.h"

using Instrumented = qqc::InstrumentedNStack<int, 2, qqc::Probe>;

QQC_TARGET(instrumented_n_stack, Instrumented, qqc::Stack)
    .Summary("The 2-Stack with the paper's emitter")
    .Claims(qqc::kEmitsLegally)
    .BreaksAssuming(qqc::kProperlyPopped, qqc::kEmitsAll)
    .BreaksAssuming(qqc::kNoOvertaking, qqc::kEmitsAll)
    .BreaksAssuming(qqc::kNoOvertaking, qqc::kEmitsInTime);
