#include "fuzz/known_bugs/vyukov_queue.h"

#include <qqc/qqc.h>

QQC_TARGET(vyukov_queue, VyukovQueue<false>, qqc::Queue)
    .Summary("Vyukov's bounded queue, which looks empty behind an unpublished slot")
    .Breaks(qqc::kLinearizable);

QQC_TARGET(vyukov_queue_fixed, VyukovQueue<true>, qqc::Queue)
    .Summary("Vyukov's bounded queue, waiting for a claimed slot")
    .Claims(qqc::kLinearizable);
