// What the proof that a loop waits needs beside the accesses. See threads/round_watch.h.
#include "harness/runtime/hooks/hook.h"

namespace qqc::runtime::hooks {

QQC_HOOK uint32_t __qqc_end_round(uint32_t token, protocol::KeptRegisters kept) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return 0;
  const HarnessScope scope;
  return scheduler.EndRound(*self, token, kept, static_cast<uint32_t>(QQC_CALLER));
}

// To memory that no other thread can reach.
QQC_HOOK void __qqc_write_private(void* address, size_t size) {
  VirtualThread* const self = thread_under_test;
  if (self != nullptr && self->rounds.is_on())
    self->rounds.NoteWrite({AddressOf(address), size}, false);
}

// Of a function that the pass knows nothing about.
QQC_HOOK void __qqc_call(const void* function) {
  VirtualThread* const self = thread_under_test;
  const Address address = AddressOf(function);
  if (self == nullptr || loaded_code.instrumented.Has(address)) return;
  self->rounds.Stop();
  // The standard libraries hand none of their locals to another thread.
  const bool is_standard = loaded_code.runtime.Has(address) || loaded_code.c_library.Has(address) ||
                           loaded_code.cxx_library.Has(address);
  if (!is_standard) memory.ReuseStack(*self);
}

}  // namespace qqc::runtime::hooks
