// The bytes of each stack that held a local whose life has ended, and hold no other yet.
#ifndef QQC_HARNESS_RUNTIME_MEMORY_DEAD_LOCALS_H_
#define QQC_HARNESS_RUNTIME_MEMORY_DEAD_LOCALS_H_

#include <algorithm>
#include <array>
#include <cstdint>
#include <utility>
#include <vector>

#include "harness/runtime/core/address_space.h"

namespace qqc::runtime::memory {

// Addresses must be in kStacks.
class DeadLocals {
 public:
  void Reset() {
    for (const ThreadId id : std::exchange(marked_, {})) is_dead_[id].clear();
  }
  // Frames that we know nothing of may now be anywhere on that stack.
  void Reset(ThreadId id) { is_dead_[id].clear(); }

  bool Has(Address address) const {
    const ThreadId id = *ThreadOfStack(address);
    const size_t depth = StackOf(id).end() - address - 1;
    return depth < is_dead_[id].size() && is_dead_[id][depth] != 0;
  }
  void Add(AddressRange local) {
    const ThreadId id = *ThreadOfStack(local.begin);
    const size_t end = StackOf(id).end() - local.begin;
    marked_.Add(id);
    if (is_dead_[id].size() < end) is_dead_[id].resize(end);
    std::fill_n(is_dead_[id].data() + end - local.size, local.size, 1);
  }
  void Remove(AddressRange local) {
    const ThreadId id = *ThreadOfStack(local.begin);
    const size_t begin = StackOf(id).end() - local.end();
    if (begin >= is_dead_[id].size()) return;
    std::fill_n(is_dead_[id].data() + begin, std::min(local.size, is_dead_[id].size() - begin), 0);
  }

 private:
  ThreadSet marked_;
  std::array<std::vector<uint8_t>, kMaxThreads> is_dead_;  // By distance from the top.
};

}  // namespace qqc::runtime::memory

#endif  // QQC_HARNESS_RUNTIME_MEMORY_DEAD_LOCALS_H_
