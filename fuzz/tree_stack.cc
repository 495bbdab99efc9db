#include "structures/tree_stack.h"

#include <qqc/qqc.h>

using Tree = qqc::TreeStack<int, 2, 2, qqc::Probe>;

QQC_TARGET(tree_stack, Tree, qqc::Stack)
    .Summary("The paper's elimination-tree stack: binary, depth 2, without prisms")
    .Breaks(qqc::kQqc)
    .BreaksAssuming(qqc::kProperlyPopped, qqc::kQqc)
    .ClaimsAssuming(qqc::kNoOvertaking, qqc::kQqc);
