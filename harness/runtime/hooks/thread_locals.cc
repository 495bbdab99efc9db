// thread_local variables, which -femulated-tls turns into calls, and pthread keys.
#include <pthread.h>

#include <array>
#include <climits>
#include <cstring>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {

// What the compiler emits for each thread_local.
struct [[gnu::visibility("default")]] EmulatedVariable {
  size_t size;
  size_t alignment;
  void* reserved;  // For real threads.
  const void* initial_value;
};

namespace {

// Keys that an execution makes come after all real ones.
constexpr pthread_key_t kFirstVirtualKey = PTHREAD_KEYS_MAX;
constinit std::array<void (*)(void*), PTHREAD_KEYS_MAX> real_key_destructors{};

void*& SlotOf(VirtualThread& thread, Address variable) {
  scheduler.execution().traits.knew_its_thread = true;
  for (threads::ThreadLocalSlot& slot : thread.locals) {
    if (slot.variable == variable) return slot.value;
  }
  return thread.locals.emplace_back(threads::ThreadLocalSlot{variable}).value;
}

void DestroyKeyValue(void* key_as_pointer) {
  const auto key = static_cast<pthread_key_t>(AddressOf(key_as_pointer));
  void* value = nullptr;
  void (*destructor)(void*) = nullptr;
  {
    const Caller caller(0);
    value = std::exchange(SlotOf(caller.thread(), key), nullptr);
    destructor = key < kFirstVirtualKey ? real_key_destructors[key]
                                        : library_state.key_destructors[key - kFirstVirtualKey];
  }
  if (value != nullptr && destructor != nullptr) destructor(value);
}

}  // namespace

QQC_HOOK void* __emutls_get_address(void* control) {
  QQC_ENTER(__emutls_get_address, control);
  void*& copy = SlotOf(caller.thread(), AddressOf(control));
  if (copy != nullptr) return copy;
  const auto& variable = *static_cast<const EmulatedVariable*>(control);
  copy = memory.Allocate(caller.thread(), variable.size, std::max<size_t>(variable.alignment, 16),
                         caller.pc());
  memory.heap().Find(AddressOf(copy))->is_root = true;
  return variable.initial_value == nullptr
             ? std::memset(copy, 0, variable.size)
             : std::memcpy(copy, variable.initial_value, variable.size);
}

QQC_HOOK int __cxa_thread_atexit(void (*destructor)(void*), void* object, void* library) noexcept {
  QQC_ENTER(__cxa_thread_atexit, destructor, object, library);
  caller.thread().cleanups.push_back({destructor, object});
  return 0;
}

QQC_HOOK int pthread_key_create(pthread_key_t* key, void (*destructor)(void*)) noexcept {
  if (thread_under_test == nullptr || BelongsToLibrary(AddressOf(key))) {
    const int error = QQC_REAL(pthread_key_create)(key, destructor);
    if (error == 0) real_key_destructors[*key] = destructor;
    return error;
  }
  const Caller caller(QQC_CALLER);
  memory.Check(AddressOf(key), sizeof *key, EventKind::kWrite);
  *key = kFirstVirtualKey + static_cast<pthread_key_t>(library_state.key_destructors.size());
  library_state.key_destructors.push_back(destructor);
  return 0;
}

QQC_HOOK int pthread_key_delete(pthread_key_t key) noexcept {
  QQC_ENTER(pthread_key_delete, key);
  if (key >= kFirstVirtualKey) library_state.key_destructors.at(key - kFirstVirtualKey) = nullptr;
  return 0;
}

QQC_HOOK void* pthread_getspecific(pthread_key_t key) noexcept {
  QQC_ENTER(pthread_getspecific, key);
  return SlotOf(caller.thread(), key);
}

QQC_HOOK int pthread_setspecific(pthread_key_t key, const void* value) noexcept {
  QQC_ENTER(pthread_setspecific, key, value);
  VirtualThread& self = caller.thread();
  if (std::exchange(SlotOf(self, key), const_cast<void*>(value)) == nullptr) {
    // Keys are destroyed after thread_locals.
    self.cleanups.insert(self.cleanups.begin(), {DestroyKeyValue, PointerTo(key)});
  }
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
