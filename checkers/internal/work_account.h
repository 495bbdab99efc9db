// What a thread's checks have cost, in steps of the general search. Unlike time it is the same on
// every machine, so a fuzzer can budget by it and still repeat its run.
#ifndef QQC_CHECKERS_INTERNAL_WORK_ACCOUNT_H_
#define QQC_CHECKERS_INTERNAL_WORK_ACCOUNT_H_

#include <cstdint>
#include <limits>

namespace qqc::internal {

struct WorkAccount {
  static constexpr uint64_t kNoLimit = std::numeric_limits<uint64_t>::max();

  // Returns false past the limit. A check then ends as if its time were up.
  bool Spend(uint64_t steps) { return (spent += steps) <= limit; }

  uint64_t spent = 0;
  uint64_t limit = kNoLimit;
};

inline constinit thread_local WorkAccount check_work;

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_WORK_ACCOUNT_H_
