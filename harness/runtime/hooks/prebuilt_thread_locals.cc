// The thread_locals of code that was built without qqc, in a shared or a static library.
//
// Such code finds them from the thread pointer, the base of the FS segment. So if the process has
// any, each virtual thread gets what glibc would give a real one: a block from the loader's initial
// images, below a control block. The thread pointer is then set at each switch. The main thread has
// the real thread's block, which is put back for each execution.
//
// To the C library and to the runtime all must still look like one thread. So the control block and
// their own variables are copies of the real thread's.
#include <asm/hwcap2.h>
#include <asm/prctl.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <set>
#include <span>

#include "harness/runtime/core/blind_spots.h"
#include "harness/runtime/hooks/hooks.h"
#include "harness/runtime/hooks/thread_state.h"

namespace qqc::runtime::hooks {
namespace {

// A program or library that has thread-local storage.
struct TlsModule {
  Address load_address = 0;
  size_t id = 0;
  AddressRange block;  // The real thread's.
  std::vector<char> at_start_up = {};
};

// An entry of a thread's table of blocks, by module. The one before the first has its length.
struct BlockEntry {
  Address block;
  void* to_free;
};

// How a control block begins, by the ABI of x86-64.
struct ControlBlock {
  Address thread_pointer;
  BlockEntry* blocks;
};

struct ThreadStorage {
  // The loader's functions, which are private to glibc.
  void* (*allocate)(void* control_block) = nullptr;
  void (*deallocate)(void* control_block, bool frees_it) = nullptr;
  size_t size = 0;  // Of the blocks and the control block together.
  size_t alignment = 0;
  size_t control_size = 0;
  Address real_pointer = 0;
  bool has_instruction = false;
  std::vector<TlsModule> prebuilt;
  std::vector<AddressRange> shared;  // Of the real thread, what each new one copies.
  std::vector<Address> given_out;    // The thread pointers of this execution.
};
constinit ThreadStorage storage;

template <class T>
T* FindSymbol(const char* name) {
  return reinterpret_cast<T*>(dlsym(RTLD_DEFAULT, name));
}

// The load addresses of `root` and of all that it needs, but not by way of `left_out`.
std::vector<Address> WithAllNeeded(const link_map& root, const link_map* left_out) {
  std::vector<const link_map*> objects = {&root};
  std::vector<Address> addresses;
  std::set<std::string_view> seen;
  for (size_t i = 0; i < objects.size(); ++i) {
    addresses.push_back(objects[i]->l_addr);
    const ElfW(Dyn)* names = objects[i]->l_ld;
    while (names->d_tag != DT_STRTAB) ++names;
    for (const ElfW(Dyn)* entry = objects[i]->l_ld; entry->d_tag != DT_NULL; ++entry) {
      const char* const name = PointerTo<char>(names->d_un.d_ptr + entry->d_un.d_val);
      if (entry->d_tag != DT_NEEDED || !seen.insert(name).second) continue;
      const auto* const needed =
          static_cast<const link_map*>(dlopen(name, RTLD_LAZY | RTLD_NOLOAD));
      if (needed != nullptr && needed != left_out) objects.push_back(needed);
    }
  }
  return addresses;
}

const link_map& ObjectAt(const void* address) {
  dl_find_object found = {};
  _dl_find_object(const_cast<void*>(address), &found);
  return *found.dlfo_link_map;
}

std::vector<TlsModule> FindTlsModules() {
  std::vector<TlsModule> modules;
  const auto add = [](dl_phdr_info* object, size_t /*size*/, void* list) {
    for (const ElfW(Phdr) & segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
      if (segment.p_type != PT_TLS || segment.p_memsz == 0) continue;
      static_cast<std::vector<TlsModule>*>(list)->push_back(
          {object->dlpi_addr, object->dlpi_tls_modid, {0, segment.p_memsz}});
    }
    return 0;
  };
  dl_iterate_phdr(add, &modules);
  // This also makes the block of a library that was opened with dlopen.
  auto* const find = FindSymbol<void*(const size_t*)>("__tls_get_addr");
  for (TlsModule& module : modules)
    module.block.begin = AddressOf(find(std::array<size_t, 2>{module.id, 0}.data()));
  return modules;
}

[[gnu::noinline]] Address MakeThreadPointer(VirtualThread& thread) {
  char* const begin = static_cast<char*>(
      AllocateThreadLocal(thread, AddressOf(&storage), storage.size, storage.alignment, 0));
  const Address pointer = AddressOf(begin) + storage.size - storage.control_size;
  std::memcpy(PointerTo(pointer), PointerTo(storage.real_pointer), storage.control_size);
  PointerTo<ControlBlock>(pointer)->thread_pointer = pointer;
  if (storage.allocate(PointerTo(pointer)) == nullptr)
    scheduler.Refuse("there is no memory for another thread");
  storage.given_out.push_back(pointer);
  for (const AddressRange block : storage.shared)
    std::memcpy(PointerTo(block.begin - storage.real_pointer + pointer), PointerTo(block.begin),
                block.size);
  return pointer;
}

[[gnu::target("fsgsbase")]] void SetThreadPointerFor(VirtualThread* next) {
  Address pointer = storage.real_pointer;
  if (next != nullptr && next->id != 0) {
    Address& own = StateOfThread(next->id).thread_pointer;
    if (own == 0) own = MakeThreadPointer(*next);
    pointer = own;
  }
  if (storage.has_instruction) {
    __builtin_ia32_wrfsbase64(pointer);
  } else {
    syscall(SYS_arch_prctl, ARCH_SET_FS, pointer);
  }
}

}  // namespace

void FindPrebuiltThreadLocals() {
  const link_map& runtime = ObjectAt(&storage);
  const Address c_library = ObjectAt(PointerTo(loaded_code.c_library.begin)).l_addr;
  const Address cxx_library = ObjectAt(dlsym(RTLD_NEXT, "__cxa_get_globals")).l_addr;
  const std::vector<Address> of_program = WithAllNeeded(*_r_debug.r_map, &runtime);
  const std::vector<Address> of_runtime = WithAllNeeded(runtime, nullptr);
  for (TlsModule& module : FindTlsModules()) {
    const Address address = module.load_address;
    if (address == runtime.l_addr || address == c_library) {
      storage.shared.push_back(module.block);
    } else if (address != cxx_library && (std::ranges::count(of_program, address) > 0 ||
                                          std::ranges::count(of_runtime, address) == 0)) {
      module.at_start_up.assign(PointerTo<char>(module.block.begin),
                                PointerTo<char>(module.block.end()));
      storage.prebuilt.push_back(std::move(module));
    }
  }
  if (storage.prebuilt.empty()) return;

  auto* const measure = FindSymbol<void(size_t*, size_t*)>("_dl_get_tls_static_info");
  const auto* const control_size = FindSymbol<const uint32_t>("_thread_db_sizeof_pthread");
  storage.allocate = FindSymbol<void*(void*)>("_dl_allocate_tls");
  storage.deallocate = FindSymbol<void(void*, bool)>("_dl_deallocate_tls");
  if (measure == nullptr || control_size == nullptr || storage.allocate == nullptr ||
      storage.deallocate == nullptr)
    return NoteBlindSpot(
        0, "the thread_locals of prebuilt code, which with this C library all threads share", true);
  measure(&storage.size, &storage.alignment);
  storage.control_size = *control_size;
  storage.real_pointer = AddressOf(__builtin_thread_pointer());
  storage.has_instruction = (getauxval(AT_HWCAP2) & HWCAP2_FSGSBASE) != 0;
  library_state.has_prebuilt_thread_locals = true;
  scheduler.fibers().BeforeEachSwitch(SetThreadPointerFor);
}

void ResetPrebuiltThreadLocals() {
  for (const Address pointer : storage.given_out) storage.deallocate(PointerTo(pointer), false);
  storage.given_out.clear();
  for (const TlsModule& module : storage.prebuilt)
    std::ranges::copy(module.at_start_up, PointerTo<char>(module.block.begin));
}

void AddPrebuiltRoots(std::vector<AddressRange>& roots) {
  constexpr Address kNoBlock = ~Address{0};
  for (const TlsModule& module : storage.prebuilt) {
    roots.push_back(module.block);
    // The loader keeps the blocks of a library from dlopen in its own heap.
    for (const Address pointer : storage.given_out) {
      const BlockEntry* const blocks = PointerTo<ControlBlock>(pointer)->blocks;
      const Address block = module.id <= blocks[-1].block ? blocks[module.id].block : kNoBlock;
      if (block != kNoBlock && block != 0) roots.push_back({block, module.block.size});
    }
  }
}

}  // namespace qqc::runtime::hooks
