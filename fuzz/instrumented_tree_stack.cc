#include <qqc/qqc.h>

#include "structures/instrumented_stack.h"

using Instrumented = qqc::InstrumentedTreeStack<int, 2, 2, qqc::Probe>;

QQC_TARGET(instrumented_tree_stack, Instrumented, qqc::Stack)
    .Summary("The binary tree stack of depth 2 with the paper's emitter")
    .Claims(qqc::kEmitsLegally)
    .BreaksAssuming(qqc::kProperlyPopped, qqc::kEmitsAll)
    .BreaksAssuming(qqc::kNoOvertaking, qqc::kEmitsAll)
    .BreaksAssuming(qqc::kNoOvertaking, qqc::kEmitsInTime);
