#include "harness/runtime/threads/program_sections.h"

#include <elf.h>

#include <fstream>
#include <string>
#include <vector>

namespace qqc::internal {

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

}  // namespace qqc::internal
