// promise::set_value_at_thread_exit and its relatives. libstdc++ would make the future ready with
// atomics that we cannot see, so this does the same with steps. The layouts are part of its ABI.
#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <climits>
#include <memory>

#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

struct FutureState {
  void* virtual_table;
  void* result;
  uint32_t status;
};

struct SharedCounts {
  void* virtual_table;
  uint32_t owners;
  uint32_t watchers;  // The weak pointers, and one for all the owners.
};

// std::__future_base::_State_baseV2::_Make_ready, which ends in a weak_ptr.
struct DelayedResult {
  void* next;
  void (*callback)(void*);
  FutureState* state;
  SharedCounts* counts;
};

bool DropLastOf(uint32_t& count) {
  return UpdateAtomically(Caller(0), EventKind::kFetchSub, &count, MemoryOrder::kAcqRel,
                          [](uint32_t old) { return old - 1; }) == 1;
}

void MakeReady(void* delayed_result) {
  constexpr uint32_t kReady = 1;
  constexpr uint32_t kHasWaiters = 1U << 31;
  const DelayedResult delayed = *static_cast<DelayedResult*>(delayed_result);
  SharedCounts& counts = *delayed.counts;
  auto& control = *reinterpret_cast<std::_Sp_counted_base<>*>(delayed.counts);
  const auto add_owner = [](uint32_t old) {
    return old == 0 ? std::nullopt : std::optional(old + 1);
  };
  if (UpdateAtomically(Caller(0), EventKind::kCompareExchange, &counts.owners, MemoryOrder::kAcqRel,
                       add_owner) != 0) {
    uint32_t* const status = &delayed.state->status;
    const uint32_t before =
        UpdateAtomically(Caller(0), EventKind::kExchange, status, MemoryOrder::kRelease,
                         [](uint32_t) { return kReady; });
    if ((before & kHasWaiters) != 0) syscall(SYS_futex, status, FUTEX_WAKE, INT_MAX);
    if (DropLastOf(counts.owners)) {
      control._M_dispose();
      DropLastOf(counts.watchers);
    }
  }
  if (DropLastOf(counts.watchers)) control._M_destroy();
  operator delete(delayed_result);
}

}  // namespace

#define QQC_MAKE_READY_AT_EXIT "_ZNSt13__future_base13_State_baseV211_Make_ready6_M_setEv"

QQC_HOOK void MakeReadyAtExit(void* delayed_result) asm(QQC_MAKE_READY_AT_EXIT);

void MakeReadyAtExit(void* delayed_result) {
  if (thread_under_test == nullptr)
    return QQC_REAL_NAMED(MakeReadyAtExit, QQC_MAKE_READY_AT_EXIT)(delayed_result);
  const Caller caller(QQC_CALLER);
  StateOfThread(caller.thread().id).futures.push_back({MakeReady, delayed_result});
  CleanUpAtEnd(caller.thread());
}

}  // namespace qqc::runtime::hooks
