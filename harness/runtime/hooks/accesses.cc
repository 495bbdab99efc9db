// Plain and volatile accesses, copies, and the lives of locals. See harness/instrument/.
#include <array>
#include <cstring>

#include "harness/runtime/core/blind_spots.h"
#include "harness/runtime/hooks/hook.h"
#include "harness/runtime/hooks/hooks.h"

namespace qqc::runtime::hooks {
namespace {

[[gnu::noinline]] void OnRange(const void* address, size_t size, bool writes, SourceId source,
                               Address pc) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return JostleRealThread();
  const HarnessScope scope;
  memory.Plain(*self, {{AddressOf(address), size}, writes, source, pc});
}

[[gnu::always_inline]] inline void OnPlain(const void* address, size_t size, bool writes,
                                           SourceId source, Address pc) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr || !memory.TryPlain(*self, AddressOf(address), size, writes, source))
      [[unlikely]]
    OnRange(address, size, writes, source, pc);
}

void OnVolatile(const memory::PlainCall& call, std::optional<uint64_t> stored = std::nullopt) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return JostleRealThread();
  const HarnessScope scope;
  memory.Volatile(*self, call, stored);
}

// A copy or a fill that races goes word by word, so that another thread can see it half done.
constexpr size_t kLargestPiece = 256;

template <class Function>
void InPieces(size_t size, bool backwards, Function do_piece) {
  const size_t most = size <= kLargestPiece ? sizeof(uint64_t) : kLargestPiece;
  const size_t pieces = (size + most - 1) / most;
  for (size_t i = 0; i < pieces; ++i) {
    const size_t offset = (backwards ? pieces - 1 - i : i) * most;
    do_piece(offset, std::min(most, size - offset));
  }
}

[[gnu::noinline]] void CopyInPieces(char* to, const char* from, size_t size, SourceId source,
                                    uint8_t flags, bool is_atomic, Address pc) {
  const auto access = [&](const char* address, size_t bytes, bool writes) {
    is_atomic ? OnVolatile({{AddressOf(address), bytes}, writes, source, pc})
              : OnRange(address, bytes, writes, source, pc);
  };
  InPieces(size, AddressOf(to) - AddressOf(from) < size, [&](size_t offset, size_t bytes) {
    std::array<char, kLargestPiece> piece;
    if ((flags & protocol::kCopiesFromShared) != 0) access(from + offset, bytes, false);
    std::memcpy(piece.data(), from + offset, bytes);
    if ((flags & protocol::kCopiesToShared) != 0) access(to + offset, bytes, true);
    std::memcpy(to + offset, piece.data(), bytes);
  });
}

}  // namespace

#define QQC_ACCESS_HOOKS(size)                                           \
  QQC_HOOK void __qqc_read##size(const void* address, SourceId source) { \
    OnPlain(address, size, false, source, QQC_CALLER);                   \
  }                                                                      \
  QQC_HOOK void __qqc_write##size(void* address, SourceId source) {      \
    OnPlain(address, size, true, source, QQC_CALLER);                    \
  }

QQC_ACCESS_HOOKS(1)
QQC_ACCESS_HOOKS(2)
QQC_ACCESS_HOOKS(4)
QQC_ACCESS_HOOKS(8)
QQC_ACCESS_HOOKS(16)

QQC_HOOK void __qqc_read(const void* address, size_t size, SourceId source) {
  OnRange(address, size, false, source, QQC_CALLER);
}

QQC_HOOK void __qqc_write(void* address, size_t size, SourceId source) {
  OnRange(address, size, true, source, QQC_CALLER);
}

QQC_HOOK void __qqc_read_volatile(const void* address, size_t size, SourceId source) {
  OnVolatile({{AddressOf(address), size}, false, source, QQC_CALLER});
}

QQC_HOOK void __qqc_write_volatile(void* address, size_t size, SourceId source, bool has_value,
                                   uint64_t value) {
  OnVolatile({{AddressOf(address), size}, true, source, QQC_CALLER},
             has_value ? std::optional(value) : std::nullopt);
}

// A destructor stores the pointer that is there already, which is no write.
QQC_HOOK void __qqc_write_virtual_table(void** pointer, void* table, SourceId source) {
  const bool is_there = *pointer == table && !memory.SwitchesAt(source);
  if (!is_there) return OnPlain(pointer, sizeof *pointer, true, source, QQC_CALLER);
  if (thread_under_test == nullptr) return;
  const HarnessScope scope;
  memory.Check(AddressOf(pointer), sizeof *pointer, EventKind::kWrite);
}

QQC_HOOK void __qqc_copy(char* to, const char* from, size_t size, SourceId source, uint8_t flags) {
  if (size == 0) return;
  if (thread_under_test != nullptr) {
    const bool is_atomic = (flags & protocol::kCopiesVolatile) != 0 &&
                           scheduler.execution().options.volatile_is_atomic;
    if (is_atomic || memory.SwitchesAt(source))
      return CopyInPieces(to, from, size, source, flags, is_atomic, QQC_CALLER);
  }
  if ((flags & protocol::kCopiesFromShared) != 0) OnPlain(from, size, false, source, QQC_CALLER);
  if ((flags & protocol::kCopiesToShared) != 0) OnPlain(to, size, true, source, QQC_CALLER);
  std::memmove(to, from, size);
}

QQC_HOOK void __qqc_fill(char* to, uint8_t byte, size_t size, SourceId source) {
  const auto fill = [=, pc = QQC_CALLER](size_t offset, size_t bytes) {
    OnPlain(to + offset, bytes, true, source, pc);
    std::memset(to + offset, byte, bytes);
  };
  if (size > 0) memory.SwitchesAt(source) ? InPieces(size, false, fill) : fill(0, size);
}

QQC_HOOK void __qqc_unseen_intrinsic(const char* name) {
  if (thread_under_test == nullptr) return;
  const Caller caller(QQC_CALLER);
  caller.thread().rounds.Stop();
  NoteBlindSpot(static_cast<uint32_t>(caller.pc()),
                std::string("the memory that ") + name + " touches", true);
}

QQC_HOOK void __qqc_begin_life(void* local, size_t size) {
  if (VirtualThread* const self = thread_under_test)
    memory.BeginLife(*self, {AddressOf(local), size});
}

QQC_HOOK void __qqc_end_life(void* local, size_t size) {
  VirtualThread* const self = thread_under_test;
  if (self == nullptr) return;
  const HarnessScope scope;
  memory.EndLife(*self, {AddressOf(local), size}, QQC_CALLER);
}

QQC_HOOK void __qqc_reuse_stack() {
  if (const VirtualThread* const self = thread_under_test) memory.ReuseStack(*self);
}

}  // namespace qqc::runtime::hooks
