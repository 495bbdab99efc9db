// thread_local variables, which -femulated-tls turns into calls.
#include <algorithm>
#include <cstring>

#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {

// What the compiler emits for each thread_local.
struct [[gnu::visibility("default")]] EmulatedVariable {
  size_t size;
  size_t alignment;
  void* reserved;  // For real threads.
  const void* initial_value;
};

namespace {

// The main thread's copies that the constructors of globals used. They are in the start-up heap,
// and so are put back for each execution.
constinit std::vector<threads::ThreadLocalSlot> start_up_copies;

void* Initialize(void* copy, const EmulatedVariable& variable) {
  return variable.initial_value == nullptr
             ? std::memset(copy, 0, variable.size)
             : std::memcpy(copy, variable.initial_value, variable.size);
}

void* FindStartUpCopy(const void* control) {
  const auto found =
      std::ranges::find(start_up_copies, AddressOf(control), &threads::ThreadLocalSlot::variable);
  return found == start_up_copies.end() ? nullptr : found->value;
}

void* MakeStartUpCopy(const EmulatedVariable& variable) {
  void* const copy =
      memory.globals().AllocateAtStartUp(variable.size, std::max<size_t>(variable.alignment, 16));
  if (copy == nullptr) throw std::bad_alloc();
  start_up_copies.push_back({AddressOf(&variable), copy});
  return Initialize(copy, variable);
}

void*& SlotOf(VirtualThread& thread, Address variable) {
  scheduler.execution().traits.knew_its_thread = true;
  for (threads::ThreadLocalSlot& slot : thread.locals) {
    if (slot.variable == variable) return slot.value;
  }
  return thread.locals.emplace_back(threads::ThreadLocalSlot{variable}).value;
}

}  // namespace

void* AllocateThreadLocal(VirtualThread& thread, Address variable, size_t size, size_t alignment,
                          Address pc) {
  void* const copy = memory.Allocate(thread, size, std::max<size_t>(alignment, 16), pc);
  memory.heap().Find(AddressOf(copy))->is_root = true;
  CleanUpAtEnd(thread);
  return SlotOf(thread, variable) = copy;
}

void RetireThreadLocals(const Caller& caller) {
  VirtualThread& self = caller.thread();
  for (const threads::ThreadLocalSlot& slot : self.locals) {
    if (slot.value == nullptr) continue;
    memory::Heap::Block& block = *memory.heap().Find(AddressOf(slot.value));
    const Site site = scheduler.Note(
        self, {.address = block.begin, .pc = block.allocated.pc, .kind = EventKind::kDestroy});
    memory.races().OnFree(self.id, {block.begin, block.size}, site);
    memory.heap().Retire(block, site);
  }
  self.locals.clear();
}

QQC_HOOK void* __emutls_get_address(void* control) {
  const auto& variable = *static_cast<const EmulatedVariable*>(control);
  if (thread_under_test == nullptr && StartUpIsVirtual()) {
    void* const known = FindStartUpCopy(control);
    return known != nullptr ? known : MakeStartUpCopy(variable);
  }
  QQC_ENTER(__emutls_get_address, control);
  VirtualThread& self = caller.thread();
  void*& known = SlotOf(self, AddressOf(control));
  if (known == nullptr && self.id == 0) known = FindStartUpCopy(control);
  if (known != nullptr) return known;
  return Initialize(
      AllocateThreadLocal(self, AddressOf(control), variable.size, variable.alignment, caller.pc()),
      variable);
}

QQC_HOOK int __cxa_thread_atexit(void (*destructor)(void*), void* object, void* library) noexcept {
  QQC_ENTER(__cxa_thread_atexit, destructor, object, library);
  caller.thread().cleanups.push_back({destructor, object});
  return 0;
}

// Rust's standard library, for one, calls the C library's function directly.
QQC_HOOK int __cxa_thread_atexit_impl(void (*destructor)(void*), void* object,
                                      void* library) noexcept {
  QQC_ENTER(__cxa_thread_atexit_impl, destructor, object, library);
  caller.thread().cleanups.push_back({destructor, object});
  return 0;
}

// std::call_once passes its function through two of libstdc++'s thread-locals. Emulation renames
// them, so the code under test needs these, and a __once_proxy that reads them.
[[gnu::visibility("default")]] constinit EmulatedVariable once_callable asm(
    "__emutls_v._ZSt15__once_callable") = {sizeof(void*), alignof(void*), nullptr, nullptr};
[[gnu::visibility("default")]] constinit EmulatedVariable once_call asm(
    "__emutls_v._ZSt11__once_call") = {sizeof(void*), alignof(void*), nullptr, nullptr};

QQC_HOOK void CallOnceFunction() asm("__once_proxy");

void CallOnceFunction() {
  auto* const function = *static_cast<void (**)()>(__emutls_get_address(&once_call));
  (function != nullptr ? function : QQC_REAL_NAMED(CallOnceFunction, "__once_proxy"))();
}

}  // namespace qqc::runtime::hooks
