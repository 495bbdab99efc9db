#include "fuzz/known_bugs/recycling_queue.h"

#include <qqc/qqc.h>

QQC_TARGET(tag_reset_queue, RecyclingQueue<QueueFault::kResetsTag>, qqc::Queue)
    .Summary("A Michael-Scott queue whose recycled node resets the tag on its next")
    .Breaks(qqc::kLinearizable);

QQC_TARGET(tag_reset_queue_fixed, RecyclingQueue<QueueFault::kNone>, qqc::Queue)
    .Summary("A Michael-Scott queue whose recycled node keeps its tag")
    .Claims(qqc::kLinearizable);
