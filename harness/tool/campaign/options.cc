#include "harness/tool/campaign/options.h"

#include <sched.h>

#include <algorithm>
#include <fstream>
#include <thread>

namespace qqc::tool::campaign {

uint32_t UsableCores() {
  cpu_set_t allowed;
  uint64_t cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                       ? static_cast<uint64_t>(CPU_COUNT(&allowed))
                       : std::thread::hardware_concurrency();
  uint64_t quota = 0;
  uint64_t period = 0;
  if (std::ifstream("/sys/fs/cgroup/cpu.max") >> quota >> period && period > 0) {
    cores = std::min(cores, (quota + period - 1) / period);
  }
  return static_cast<uint32_t>(std::max<uint64_t>(cores, 1));
}

}  // namespace qqc::tool::campaign
