// A line of a test that the Symbolizer can find. The test must be compiled with line tables.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_TESTING_SOURCE_LINE_H_
#define QQC_HARNESS_RUNTIME_JUDGE_TESTING_SOURCE_LINE_H_

#include <link.h>

#include <cstdint>
#include <filesystem>
#include <string>

#include "harness/runtime/core/address_space.h"

namespace qqc::runtime::judge {

struct SourceLine {
  uint32_t pc = 0;
  std::string name;  // "a_test.cc:12"
};

[[gnu::noinline]] inline SourceLine ThisLine(const char* file = __builtin_FILE(),
                                             int line = __builtin_LINE()) {
  // The first object is the program, and its debugging information counts from where it is loaded.
  Address base = 0;
  dl_iterate_phdr(
      [](dl_phdr_info* object, size_t /*size*/, void* out) {
        *static_cast<Address*>(out) = object->dlpi_addr;
        return 1;
      },
      &base);
  return {static_cast<uint32_t>(AddressOf(__builtin_return_address(0)) - base),
          std::filesystem::path(file).filename().string() + ":" + std::to_string(line)};
}

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_TESTING_SOURCE_LINE_H_
