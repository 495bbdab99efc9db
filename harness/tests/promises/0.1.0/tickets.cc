// A target whose fault is switched on by a compiler flag, which a counterexample must remember.
#include <qqc/qqc.h>

#include <atomic>
#include <cstdint>

struct Tickets {
  int64_t Increment() {
#ifdef FAULTY
    const int64_t ticket = next;
    next = ticket + 1;
    return ticket;
#else
    return next++;
#endif
  }

  std::atomic<int64_t> next = 0;
};

QQC_TARGET(tickets, Tickets, qqc::Counter);
