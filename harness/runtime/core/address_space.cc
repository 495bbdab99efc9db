#include "harness/runtime/core/address_space.h"

#include <gnu/libc-version.h>
#include <link.h>
#include <sys/auxv.h>
#include <sys/mman.h>

#include <algorithm>
#include <fstream>
#include <span>
#include <string>
#include <typeinfo>
#include <vector>

namespace qqc::runtime::inline core {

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
  if (all.Has(AddressOf(typeid(int).name()))) loaded_code.cxx_library = all;
  if (all.Has(getauxval(AT_BASE))) loaded_code.loader = all;
  return 0;
}

}  // namespace

bool MapFixed(AddressRange range) {
  return mmap(PointerTo(range.begin), range.size, PROT_READ | PROT_WRITE,
              MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_FIXED_NOREPLACE, -1,
              0) == PointerTo(range.begin);
}

void Unmap(AddressRange range) { munmap(PointerTo(range.begin), range.size); }

void FindLoadedCode() { dl_iterate_phdr(NoteLoadedObject, nullptr); }

AddressRange FindWritableSection(std::string_view name) {
  std::ifstream file("/proc/self/exe", std::ios::binary);
  const auto read = [&](uint64_t offset, auto& into) {
    file.seekg(static_cast<std::streamoff>(offset));
    return file.read(reinterpret_cast<char*>(&into), sizeof into).good();
  };
  Elf64_Ehdr header;
  Elf64_Shdr names;
  if (!read(0, header) || !read(header.e_shoff + header.e_shstrndx * sizeof names, names))
    return {};
  std::vector<Elf64_Shdr> sections(header.e_shnum);
  file.seekg(static_cast<std::streamoff>(header.e_shoff));
  file.read(reinterpret_cast<char*>(sections.data()),
            static_cast<std::streamsize>(sections.size() * sizeof names));
  for (const Elf64_Shdr& section : sections) {
    if ((section.sh_flags & SHF_WRITE) == 0) continue;
    std::string found;
    std::getline(file.seekg(static_cast<std::streamoff>(names.sh_offset + section.sh_name)), found,
                 '\0');
    if (found == name && loaded_code.program_data.Has(section.sh_addr))
      return {section.sh_addr, section.sh_size};
  }
  return {};
}

}  // namespace qqc::runtime::inline core
