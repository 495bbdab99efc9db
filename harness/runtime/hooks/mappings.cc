// mmap and its kin.
//
// A small mapping of plain memory is a block of the heap, which takes no system call and shows
// leaks and uses after munmap. Any other is a real one, at a fixed place in kMappings, so a
// reservation costs only what is touched. What changes pages under other threads' feet is a step.
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <cstdarg>
#include <cstring>

#include "harness/runtime/core/blind_spots.h"
#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/mapping_table.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

constexpr size_t kLargestHeapMapping = size_t{4} << 20;
constexpr size_t kUserAddressSpace = size_t{1} << 47;
constexpr int kReadAndWrite = PROT_READ | PROT_WRITE;

void* FailToMap(int error) {
  errno = error;
  return MAP_FAILED;
}

bool ArePages(const void* begin, size_t size) {
  return AddressOf(begin) % kPageBytes == 0 && size < kUserAddressSpace;
}

// One call of the code under test, from a thread or at start-up. While this lives, the hooks are
// off.
class MappingCall {
 public:
  static bool IsOurs(Address pc) {
    return thread_under_test != nullptr || (StartUpIsVirtual() && !loaded_code.runtime.Has(pc));
  }
  explicit MappingCall(Address pc) : self_(thread_under_test), pc_(pc) {}

  void* Map(Address hint, size_t bytes, int protection, int flags, int file, off_t offset) const {
    const bool is_fixed = (flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) != 0;
    const bool is_plain =
        (flags & (MAP_TYPE | MAP_ANONYMOUS | MAP_32BIT)) == (MAP_PRIVATE | MAP_ANONYMOUS);
    if (self_ != nullptr && !is_fixed && is_plain && protection == kReadAndWrite &&
        bytes <= kLargestHeapMapping)
      return std::memset(memory.Allocate(*self_, bytes, kPageBytes, RepeatablePc(pc_)), 0, bytes);
    if (is_fixed) {
      Step(hint);
      if ((flags & MAP_FIXED_NOREPLACE) == 0) PrepareToReplace({hint, bytes});
    } else if ((flags & MAP_32BIT) == 0) {
      hint = Reserve(bytes);
      flags |= hint == 0 ? 0 : MAP_FIXED_NOREPLACE;
    }
    void* const pages = QQC_REAL(mmap)(PointerTo(hint), bytes, protection, flags, file, offset);
    if (pages == MAP_FAILED) return RefuseIfLimited();
    struct stat status = {};
    if ((flags & MAP_ANONYMOUS) == 0) fstat(file, &status);
    const bool is_shared = (flags & MAP_TYPE) != MAP_PRIVATE;
    if (is_shared && status.st_ino != 0 && mapping_table.SharesFile(status.st_ino)) NoteAlias();
    Adopt({{AddressOf(pages), bytes}, protection, status.st_ino, is_shared});
    return pages;
  }

  int Unmap(AddressRange range) const {
    if (kHeap.Has(range.begin)) return UnmapInHeap(range);
    if (self_ != nullptr) {
      RefuseIfItMustStay(range);
      NoteGone(range);
      memory.Forget(range);
    }
    mapping_table.Remove(range);
    return QQC_REAL(munmap)(PointerTo(range.begin), range.size);
  }

  void* Remap(AddressRange old, size_t bytes, int flags, Address to) const {
    const bool is_in_heap = kHeap.Has(old.begin);
    const Mapping* const known = mapping_table.Find(old.begin);
    if (!is_in_heap && known == nullptr)
      return QQC_REAL(mremap)(PointerTo(old.begin), old.size, bytes, flags, to);
    Mapping mapping = is_in_heap ? Mapping{{}, kReadAndWrite} : *known;
    Step(old.begin);
    if (is_in_heap) memory.Check(old.begin, old.size, EventKind::kRemap);
    RefuseIfItMustStay(old);
    if (bytes <= old.size && (flags & ~MREMAP_MAYMOVE) == 0) {
      if (bytes < old.size) Unmap({old.begin + bytes, old.size - bytes});
      return PointerTo(old.begin);
    }
    if (flags == 0 && is_in_heap) return FailToMap(ENOMEM);
    if ((flags & MREMAP_FIXED) != 0) {
      PrepareToReplace({to, bytes});
    } else if ((flags & MREMAP_MAYMOVE) != 0 && (to = Reserve(bytes)) != 0) {
      flags |= MREMAP_FIXED;
    }
    void* const pages = QQC_REAL(mremap)(PointerTo(old.begin), old.size, bytes, flags, to);
    if (pages == MAP_FAILED) return flags == 0 ? MAP_FAILED : RefuseIfLimited();
    if (old.size == 0) {
      NoteAlias();
    } else if (AddressOf(pages) != old.begin && (flags & MREMAP_DONTUNMAP) == 0) {
      if (is_in_heap) MapAfresh(old, kReadAndWrite);
      Unmap(old);
    }
    mapping.range = {AddressOf(pages), bytes};
    Adopt(mapping);
    return pages;
  }

  int Protect(AddressRange range, int protection) const {
    Step(range.begin);
    if (kHeap.Has(range.begin)) memory.Check(range.begin, 1, EventKind::kRemap);
    if (QQC_REAL(mprotect)(PointerTo(range.begin), range.size, protection) != 0) return -1;
    const bool is_put_back = kHeap.Has(range.begin) || kStartUpHeap.Has(range.begin) ||
                             kStacks.Has(range.begin) ||
                             loaded_code.program_data.Has(range.end() - 1);
    if (self_ != nullptr && is_put_back && protection != kReadAndWrite)
      mapping_table.NoteAltered(range);
    for (Mapping part : mapping_table.Remove(range)) {
      part.protection = protection;
      mapping_table.Add(part);
    }
    return 0;
  }

  int Advise(AddressRange range, int advice) const {
    if (self_ != nullptr &&
        (advice == MADV_DONTNEED || advice == MADV_REMOVE || advice == MADV_FREE)) {
      Step(range.begin);
      memory.Check(range.begin, kHeap.Has(range.begin) ? 1 : range.size, EventKind::kRemap);
      // The kernel takes such pages only if it is short of memory.
      if (advice == MADV_FREE)
        advice = scheduler.Choose(ChoiceKind::kSystem, 2) == 0 ? MADV_NORMAL : MADV_DONTNEED;
    }
    return QQC_REAL(madvise)(PointerTo(range.begin), range.size, advice);
  }

 private:
  uint32_t pc() const { return static_cast<uint32_t>(RepeatablePc(pc_)); }

  void Step(Address address) const {
    if (self_ == nullptr) return;
    scheduler.Step(*self_, {.address = address, .pc = pc(), .kind = EventKind::kRemap});
    scheduler.Touch(Footprint::kEverything);
    scheduler.Record(*self_, {0, 1, true});
  }

  // At start-up, which cannot be refused, 0 leaves the place to the kernel.
  Address Reserve(size_t bytes) const {
    const std::optional<Address> place = mapping_table.Reserve(bytes);
    if (self_ == nullptr) return place.value_or(0);
    scheduler.Touch(Footprint::kHeap);
    if (!place) RefuseCall("mapping more than 32 TiB in one execution");
    return *place;
  }

  // The code under test must not take the blame for a limit on our process.
  void* RefuseIfLimited() const {
    rlimit limit = {};
    if (self_ != nullptr && errno == ENOMEM && getrlimit(RLIMIT_AS, &limit) == 0 &&
        limit.rlim_cur != RLIM_INFINITY)
      scheduler.Refuse("mmap fails under this process's limit on address space (ulimit -v)");
    return MAP_FAILED;
  }

  void RefuseIfItMustStay(AddressRange range) const {
    if (self_ != nullptr && mapping_table.MustStayMapped(range))
      RefuseCall("unmapping a file that the constructor of a global mapped");
  }

  // Only what can be put back may be mapped over.
  void PrepareToReplace(AddressRange range) const {
    if (self_ == nullptr) return;
    RefuseIfItMustStay(range);
    if (kMappings.Has(range.begin) || mapping_table.Covers(range)) return;
    const memory::Heap::Block* const block = memory.heap().Find(range.begin);
    if (block != nullptr && block->Holds(range.begin, range.size)) return;
    void* const probe = QQC_REAL(mmap)(PointerTo(range.begin), range.size, PROT_NONE,
                                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0);
    if (probe != MAP_FAILED) QQC_REAL(munmap)(probe, range.size);
    if (probe == MAP_FAILED && errno == EEXIST)
      RefuseCall("MAP_FIXED over other memory than a mapping or a live block");
  }

  void Adopt(const Mapping& mapping) const {
    kHeap.Has(mapping.range.begin) ? mapping_table.NoteAltered(mapping.range)
                                   : mapping_table.Add(mapping);
    if (self_ != nullptr) memory.Forget(mapping.range);
  }

  void NoteAlias() const {
    NoteBlindSpot(loaded_code.program.Has(pc_) ? pc() : 0,
                  "races between two addresses of memory that is mapped twice", false);
  }

  // Unmapping writes every byte, as freeing does.
  void NoteGone(AddressRange range) const {
    if (!loaded_code.program.Has(pc_)) return;
    const Site site =
        scheduler.Note(*self_, {.address = range.begin, .pc = pc(), .kind = EventKind::kFree});
    memory.races().OnFree(self_->id, range, site);
  }

  int UnmapInHeap(AddressRange range) const {
    memory::Heap::Block* const block = memory.heap().Find(range.begin);
    if (block == nullptr) return 0;
    if (block->begin == range.begin && block->size <= range.size) {
      const AddressRange pages = {block->begin, block->size / kPageBytes * kPageBytes};
      if (mapping_table.IsAltered(pages)) MapAfresh(pages, kReadAndWrite);
      block->is_root = false;
      memory.Free(*self_, range.begin, RepeatablePc(pc_));
      return 0;
    }
    const Address end =
        std::min(range.end(), (block->begin + block->size) / kPageBytes * kPageBytes);
    if (!block->live || range.begin < block->begin || end <= range.begin) return 0;
    range.size = end - range.begin;
    NoteGone(range);
    MapAfresh(range, PROT_NONE);
    mapping_table.NoteAltered(range);
    block->is_root = true;  // Part of a block cannot be given back, so the rest is no leak.
    return 0;
  }

  VirtualThread* self_;
  Address pc_;
  HarnessScope scope_;
};

}  // namespace

QQC_HOOK void* mmap(void* hint, size_t size, int protection, int flags, int file,
                    off_t offset) noexcept {
  const Address pc = QQC_CALLER;
  const bool is_fixed = (flags & (MAP_FIXED | MAP_FIXED_NOREPLACE)) != 0;
  // A shared library may keep a file for the life of the process.
  const bool may_be_kept = (flags & MAP_ANONYMOUS) == 0 && !is_fixed &&
                           !loaded_code.program.Has(pc) && !loaded_code.runtime.Has(pc);
  if (!MappingCall::IsOurs(pc) || may_be_kept || size == 0 ||
      !ArePages(is_fixed ? hint : nullptr, size))
    return QQC_REAL(mmap)(hint, size, protection, flags, file, offset);
  return MappingCall(pc).Map(AddressOf(hint), PagesOf({0, size}).size, protection, flags, file,
                             offset);
}
QQC_ALIAS(mmap64, mmap);

QQC_HOOK int munmap(void* pages, size_t size) noexcept {
  if (!MappingCall::IsOurs(QQC_CALLER) || size == 0 || !ArePages(pages, size))
    return QQC_REAL(munmap)(pages, size);
  return MappingCall(QQC_CALLER).Unmap(PagesOf({AddressOf(pages), size}));
}

QQC_HOOK void* mremap(void* pages, size_t old_size, size_t size, int flags, ...) noexcept {
  va_list arguments;
  va_start(arguments, flags);
  const Address to = (flags & MREMAP_FIXED) != 0 ? va_arg(arguments, Address) : 0;
  va_end(arguments);
  if (!MappingCall::IsOurs(QQC_CALLER) || size == 0 || !ArePages(pages, old_size) ||
      !ArePages(PointerTo(to), size))
    return QQC_REAL(mremap)(pages, old_size, size, flags, to);
  return MappingCall(QQC_CALLER)
      .Remap(PagesOf({AddressOf(pages), old_size}), PagesOf({0, size}).size, flags, to);
}

QQC_HOOK int mprotect(void* pages, size_t size, int protection) noexcept {
  if (!MappingCall::IsOurs(QQC_CALLER) || size == 0 || !ArePages(pages, size))
    return QQC_REAL(mprotect)(pages, size, protection);
  return MappingCall(QQC_CALLER).Protect(PagesOf({AddressOf(pages), size}), protection);
}

QQC_HOOK int madvise(void* pages, size_t size, int advice) noexcept {
  if (!MappingCall::IsOurs(QQC_CALLER) || size == 0 || !ArePages(pages, size))
    return QQC_REAL(madvise)(pages, size, advice);
  return MappingCall(QQC_CALLER).Advise(PagesOf({AddressOf(pages), size}), advice);
}

}  // namespace qqc::runtime::hooks
