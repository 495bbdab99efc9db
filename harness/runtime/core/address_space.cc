#include "harness/runtime/core/address_space.h"

#include <gnu/libc-version.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>

#include <algorithm>
#include <span>

namespace qqc::internal {

constinit LoadedCode loaded_code;

namespace {

int NoteLoadedObject(dl_phdr_info* object, size_t /*size*/, void* /*unused*/) {
  AddressRange all = {~Address{0}, 0};
  Address end = 0;
  Address writable = ~Address{0};
  Address read_only_end = 0;
  for (const ElfW(Phdr) & segment : std::span(object->dlpi_phdr, object->dlpi_phnum)) {
    const Address begin = object->dlpi_addr + segment.p_vaddr;
    if (segment.p_type == PT_GNU_RELRO) read_only_end = begin + segment.p_memsz;
    if (segment.p_type != PT_LOAD) continue;
    all.begin = std::min(all.begin, begin);
    end = std::max(end, begin + segment.p_memsz);
    if ((segment.p_flags & PF_W) == 0) continue;
    // Some linkers give the data that becomes read-only a writable segment of its own.
    writable = begin;
  }
  all.size = end - all.begin;
  if (all.Has(getauxval(AT_ENTRY))) {
    const Address data = std::min(end, std::max(writable, read_only_end));
    loaded_code.program = all;
    loaded_code.program_data = {data, end - data};
  }
  if (all.Has(AddressOf(&loaded_code))) loaded_code.runtime = all;
  if (all.Has(AddressOf(gnu_get_libc_version()))) loaded_code.c_library = all;
  if (all.Has(getauxval(AT_BASE))) loaded_code.loader = all;
  return 0;
}

}  // namespace

bool MapFixed(AddressRange range) {
  return mmap(PointerTo(range.begin), range.size, PROT_READ | PROT_WRITE,
              MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE, -1,
              0) == PointerTo(range.begin);
}

void FindLoadedCode() { dl_iterate_phdr(NoteLoadedObject, nullptr); }

}  // namespace qqc::internal
