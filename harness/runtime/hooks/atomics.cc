// Atomic operations: the compiler pass's hooks, and libatomic's functions for odd sizes.
#include <mutex>
#include <optional>

#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

// The compiler may add flags above the order.
MemoryOrder ToOrder(int order) { return static_cast<MemoryOrder>(order & 7); }

template <class T, class Update>
[[gnu::noinline]] T UpdateOnRealThread(volatile T* object, bool is_weak_store, Update update) {
  JostleRealThread();
  auto* const aligned =
      static_cast<T*>(__builtin_assume_aligned(const_cast<T*>(object), sizeof(T)));
  // It stays in the store buffer as it would without us, so a missing seq_cst can show.
  if (is_weak_store) {
    __atomic_store_n(aligned, update(T{}).value_or(T{}), __ATOMIC_RELEASE);
    return {};
  }
  T before = __atomic_load_n(aligned, __ATOMIC_SEQ_CST);
  for (std::optional<T> after = update(before); after; after = update(before)) {
    if (__atomic_compare_exchange_n(aligned, &before, *after, false, __ATOMIC_SEQ_CST,
                                    __ATOMIC_SEQ_CST)) {
      break;
    }
  }
  return before;
}

template <class T, class Update>
[[gnu::always_inline]] inline T RunAtomic(EventKind kind, const volatile T* object, int order,
                                          int order_if_unwritten, Address pc, Update update) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) {
    const bool is_weak_store = kind == EventKind::kStore && ToOrder(order) != MemoryOrder::kSeqCst;
    return UpdateOnRealThread(const_cast<volatile T*>(object), is_weak_store, update);
  }
  const HarnessScope scope;
  return memory.Atomic<T>(
      *self, {kind, AddressOf(object), ToOrder(order), ToOrder(order_if_unwritten), pc}, update);
}

bool RunAtomicBytes(EventKind kind, void* object, size_t size, int order, int order_if_unwritten,
                    Address pc, const void* expected, const void* desired, void* old) {
  if (VirtualThread* const self = thread_under_test) {
    const HarnessScope scope;
    return memory.AtomicBytes(
        *self, {kind, AddressOf(object), ToOrder(order), ToOrder(order_if_unwritten), pc}, size,
        expected, desired, old);
  }
  static constinit std::mutex real_threads;
  const std::lock_guard lock(real_threads);
  return memory::UpdateBytes(object, size, expected, desired, old);
}

}  // namespace

// NOLINTBEGIN(bugprone-macro-parentheses): T is a type.
#define QQC_UPDATE_HOOK(bits, T, name, kind, expression)                                        \
  QQC_HOOK T __qqc_atomic##bits##_##name(volatile T* object, T value, int order) {              \
    return RunAtomic(                                                                           \
        EventKind::kind, object, order, order, QQC_CALLER,                                      \
        [value]([[maybe_unused]] T old) { return std::optional(static_cast<T>(expression)); }); \
  }

#define QQC_ATOMIC_HOOKS(bits, T)                                                                  \
  QQC_HOOK T __qqc_atomic##bits##_load(const volatile T* object, int order) {                      \
    return RunAtomic(EventKind::kLoad, object, order, order, QQC_CALLER,                           \
                     [](T) { return std::optional<T>(); });                                        \
  }                                                                                                \
  QQC_HOOK T __qqc_atomic##bits##_compare_exchange(volatile T* object, T expected, T desired,      \
                                                   int order, int failure) {                       \
    return RunAtomic(EventKind::kCompareExchange, object, order, failure, QQC_CALLER, [=](T old) { \
      return old == expected ? std::optional(desired) : std::nullopt;                              \
    });                                                                                            \
  }                                                                                                \
  QQC_HOOK T __qqc_atomic##bits##_update(volatile T* object, T value, int order,                   \
                                         T (*combine)(T, T)) {                                     \
    return RunAtomic(EventKind::kUpdate, object, order, order, QQC_CALLER,                         \
                     [=](T old) { return std::optional(combine(old, value)); });                   \
  }                                                                                                \
  QQC_UPDATE_HOOK(bits, T, store, kStore, value)                                                   \
  QQC_UPDATE_HOOK(bits, T, exchange, kExchange, value)                                             \
  QQC_UPDATE_HOOK(bits, T, fetch_add, kFetchAdd, old + value)                                      \
  QQC_UPDATE_HOOK(bits, T, fetch_sub, kFetchSub, old - value)                                      \
  QQC_UPDATE_HOOK(bits, T, fetch_and, kFetchAnd, old& value)                                       \
  QQC_UPDATE_HOOK(bits, T, fetch_or, kFetchOr, old | value)                                        \
  QQC_UPDATE_HOOK(bits, T, fetch_xor, kFetchXor, old ^ value)                                      \
  QQC_UPDATE_HOOK(bits, T, fetch_nand, kFetchNand, ~(old & value))
// NOLINTEND(bugprone-macro-parentheses)

QQC_ATOMIC_HOOKS(8, uint8_t)
QQC_ATOMIC_HOOKS(16, uint16_t)
QQC_ATOMIC_HOOKS(32, uint32_t)
QQC_ATOMIC_HOOKS(64, uint64_t)
QQC_ATOMIC_HOOKS(128, __uint128_t)

QQC_HOOK void __qqc_fence(int order) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return std::atomic_thread_fence(std::memory_order_seq_cst);
  const HarnessScope scope;
  memory.Fence(*self, ToOrder(order));
}

// These names are the compiler's builtins, so they can only be given as labels.
QQC_HOOK void LoadBytes(size_t size, void* object, void* result, int order) asm("__atomic_load");
QQC_HOOK void StoreBytes(size_t size, void* object, void* value, int order) asm("__atomic_store");
QQC_HOOK void ExchangeBytes(size_t size, void* object, void* value, void* result,
                            int order) asm("__atomic_exchange");
QQC_HOOK bool CompareExchangeBytes(size_t size, void* object, void* expected, void* desired,
                                   int order, int failure) asm("__atomic_compare_exchange");
QQC_HOOK bool IsLockFree(size_t size, void* object) asm("__atomic_is_lock_free");

void LoadBytes(size_t size, void* object, void* result, int order) {
  RunAtomicBytes(EventKind::kLoad, object, size, order, order, QQC_CALLER, nullptr, nullptr,
                 result);
}

void StoreBytes(size_t size, void* object, void* value, int order) {
  RunAtomicBytes(EventKind::kStore, object, size, order, order, QQC_CALLER, nullptr, value,
                 nullptr);
}

void ExchangeBytes(size_t size, void* object, void* value, void* result, int order) {
  RunAtomicBytes(EventKind::kExchange, object, size, order, order, QQC_CALLER, nullptr, value,
                 result);
}

bool CompareExchangeBytes(size_t size, void* object, void* expected, void* desired, int order,
                          int failure) {
  return RunAtomicBytes(EventKind::kCompareExchange, object, size, order, failure, QQC_CALLER,
                        expected, desired, expected);
}

bool IsLockFree(size_t size, void* object) {
  return size <= sizeof(__uint128_t) && std::has_single_bit(size) && AddressOf(object) % size == 0;
}

}  // namespace qqc::runtime::hooks
