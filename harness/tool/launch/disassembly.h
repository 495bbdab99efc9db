// What the functions of an executable or a shared library do, as far as its machine code shows.
#ifndef QQC_HARNESS_TOOL_LAUNCH_DISASSEMBLY_H_
#define QQC_HARNESS_TOOL_LAUNCH_DISASSEMBLY_H_

#include <cstdint>
#include <filesystem>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"

namespace qqc::tool::launch {

// One that the compiler pass would have turned into a call.
struct UnseenInstruction {
  enum class Kind : uint8_t { kAtomic, kFence, kFutex, kUnrepeatable };

  uint64_t address = 0;
  std::string name;
  Kind kind = Kind::kAtomic;
};

struct MachineFunction {
  uint64_t address = 0;
  std::string name;  // Mangled. Without symbols, a whole section is one function with its name.
  std::string section;
  std::vector<UnseenInstruction> instructions = {};
  // What it calls or takes the address of: in other libraries, and by index in this file. A call of
  // `syscall` that may be for a futex is listed as "futex".
  std::set<std::string> imports = {};
  std::set<size_t> callees = {};
};

struct Disassembly {
  std::vector<MachineFunction> functions;  // By address, without the linker's stubs.
  std::set<std::string> imports;           // All, as data may point to some too.
  std::vector<std::string> libraries;      // Those that it needs.
};

absl::StatusOr<Disassembly> Disassemble(const std::filesystem::path& file);

// What a tool such as llvm-objdump prints. It is an error if it fails.
absl::StatusOr<std::string> LlvmToolOutput(std::string_view name,
                                           std::vector<std::string> arguments);

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_DISASSEMBLY_H_
