#include "harness/tool/launch/unseen_code.h"

#include <algorithm>
#include <array>
#include <optional>
#include <tuple>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/cache.h"
#include "harness/tool/launch/installation.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::launch {
namespace {

struct UnseenInstruction {
  std::string address;
  std::string name;
  bool is_atomic = false;
  const char* consequence = "";
};

struct Disassembly {
  std::vector<UnseenInstruction> instructions;
  std::vector<std::string> libraries;  // Those that it needs, but for the usual ones.
};

absl::StatusOr<std::string> LlvmToolOutput(std::string_view name,
                                           std::vector<std::string> arguments) {
  const absl::StatusOr<std::filesystem::path> tool = FindLlvmTool(name);
  if (!tool.ok()) return tool.status();
  arguments.insert(arguments.begin(), *tool);
  // With debuginfod servers in the environment, these tools would ask them about the binary.
  absl::StatusOr<ProgramResult> result = RunProgram({arguments, {}, {"DEBUGINFOD_URLS="}});
  if (!result.ok()) return result.status();
  if (result->termination.succeeded()) return std::move(result->output);
  return absl::InternalError(absl::StrCat(tool->string(), " ", result->termination.Describe(), ": ",
                                          protocol::Printable(result->output.substr(0, 1000))));
}

// The runtime stands in for the parts of these that synchronize.
bool IsUsualLibrary(absl::string_view name) {
  constexpr std::array kUsual = {"libqqc_runtime.", "libstdc++.",  "libm.",      "libgcc_s.",
                                 "libc.",           "libpthread.", "libatomic.", "libdl.",
                                 "librt.",          "ld-linux"};
  return std::any_of(kUsual.begin(), kUsual.end(),
                     [name](const char* usual) { return absl::StartsWith(name, usual); });
}

std::optional<UnseenInstruction> ClassifyInstruction(const std::string& mnemonic,
                                                     absl::string_view operands, bool locked) {
  const std::string name = locked ? "lock " + mnemonic : mnemonic;
  const bool adds_nothing = (mnemonic.starts_with("or") || mnemonic.starts_with("add")) &&
                            absl::StartsWith(operands, "$0x0,") &&
                            absl::StrContains(operands, "(%rsp)");
  if (mnemonic == "mfence" || (locked && adds_nothing)) {
    return {{"", name, false, "the race detector does not see this fence"}};
  }
  const bool only_registers =
      operands.find_first_of("(:") == operands.npos && !absl::StrContains(operands, "0x");
  if (locked || mnemonic == "xbegin" || (mnemonic.starts_with("xchg") && !only_registers)) {
    return {{"", name, true, "no thread is switched at this atomic instruction"}};
  }
  if (mnemonic.starts_with("rdtsc") || mnemonic.starts_with("rdrand") ||
      mnemonic.starts_with("rdseed") || mnemonic == "syscall") {
    return {{"", name, false, "an execution that depends on it may not repeat"}};
  }
  return std::nullopt;
}

absl::StatusOr<Disassembly> Disassemble(const std::filesystem::path& file) {
  const absl::StatusOr<std::string> listing = LlvmToolOutput(
      "llvm-objdump", {"--disassemble", "--private-headers", "--no-show-raw-insn", file});
  if (!listing.ok()) return listing.status();
  Disassembly result;
  bool locked = false;  // The prefix may have a line of its own.
  // LLVM leaves a 16-byte load in place after the call that replaces it, with its result unused.
  bool dead_load_follows = false;
  for (const absl::string_view line : absl::StrSplit(*listing, '\n')) {
    std::vector<absl::string_view> fields = absl::StrSplit(line, '\t', absl::SkipWhitespace());
    if (absl::StartsWith(line, "  NEEDED ")) {
      const absl::string_view library = line.substr(line.rfind(' ') + 1);
      if (!IsUsualLibrary(library)) result.libraries.emplace_back(library);
    }
    if (fields.size() < 2) continue;
    if (fields[1] == "lock") {
      locked = true;
      fields.erase(fields.begin() + 1);
      if (fields.size() < 2) continue;
    }
    const bool is_dead_load = dead_load_follows && fields[1] == "cmpxchg16b";
    if (is_dead_load || absl::StartsWith(fields[1], "call") || fields[1] == "vmovaps" ||
        fields[1] == "vmovdqa") {
      dead_load_follows = absl::StrContains(line, "<__tsan_atomic128_load");
    } else if (auto instruction = ClassifyInstruction(std::string(fields[1]),
                                                      fields.size() > 2 ? fields[2] : "", locked)) {
      const absl::string_view address = fields[0].substr(0, fields[0].find(':'));
      instruction->address = absl::StrCat("0x", absl::StripLeadingAsciiWhitespace(address));
      result.instructions.push_back(*std::move(instruction));
    }
    locked = false;
  }
  return result;
}

// One warning for each source line, the atomic instructions first.
absl::StatusOr<std::vector<std::string>> DescribeInstructions(
    const std::filesystem::path& binary, std::vector<UnseenInstruction> instructions) {
  constexpr size_t kMostLocated = 2000;
  constexpr size_t kMostWarnings = 8;
  std::vector<std::string> warnings;
  if (instructions.empty()) return warnings;
  std::sort(instructions.begin(), instructions.end(), [](const auto& a, const auto& b) {
    return std::tie(b.is_atomic, a.address) < std::tie(a.is_atomic, b.address);
  });
  instructions.resize(std::min(instructions.size(), kMostLocated));
  std::vector<std::string> arguments = {"--obj=" + binary.string(), "--output-style=GNU",
                                        "--no-inlines"};
  for (const UnseenInstruction& found : instructions) arguments.push_back(found.address);
  const absl::StatusOr<std::string> output = LlvmToolOutput("llvm-symbolizer", arguments);
  if (!output.ok()) return output.status();

  // Two lines for each address: the function, and FILE:LINE.
  std::vector<std::string> lines = absl::StrSplit(*output, '\n', absl::SkipEmpty());
  lines.resize(2 * instructions.size(), "??");
  for (size_t i = 0; i < instructions.size(); ++i) {
    const std::string line = lines[2 * i + 1].substr(0, lines[2 * i + 1].find(" (discriminator"));
    const std::string place = line.starts_with("??") || line.ends_with(":0")
                                  ? "in " + lines[2 * i]
                                  : std::filesystem::path(line).lexically_normal().string();
    std::string warning = protocol::Printable(absl::StrCat(
        place, ": `", instructions[i].name,
        "` is inline assembly or code that is not instrumented: ", instructions[i].consequence));
    if (std::find(warnings.begin(), warnings.end(), warning) == warnings.end()) {
      warnings.push_back(std::move(warning));
    }
  }
  if (warnings.size() > kMostWarnings) {
    const size_t more = warnings.size() - kMostWarnings;
    warnings.resize(kMostWarnings);
    warnings.push_back(absl::StrCat("and ", more, " more places that the scheduler cannot see"));
  }
  return warnings;
}

// Whether the library that `binary` loads as `name` has atomic instructions. In doubt, it has.
bool LibraryHasAtomics(const std::filesystem::path& binary, const std::string& name) {
  constexpr uintmax_t kLargestLibrary = uintmax_t{8} << 20;
  const auto loaded = RunProgram({{binary}, {}, {"LD_TRACE_LOADED_OBJECTS=1"}});
  if (!loaded.ok()) return true;
  const std::string lead = "\t" + name + " => ";
  const size_t found = loaded->output.find(lead);
  const size_t start = found + lead.size();
  const std::string path =
      found == std::string::npos
          ? name
          : loaded->output.substr(start, loaded->output.find(" (0x", start) - start);
  std::error_code ignored;
  if (std::filesystem::file_size(path, ignored) > kLargestLibrary) return true;
  const absl::StatusOr<Disassembly> code = Disassemble(std::filesystem::absolute(path));
  return !code.ok() ||
         std::any_of(code->instructions.begin(), code->instructions.end(),
                     [](const UnseenInstruction& instruction) { return instruction.is_atomic; });
}

}  // namespace

absl::StatusOr<UnseenCode> InspectBinary(const std::filesystem::path& binary) {
  const absl::StatusOr<Disassembly> code = Disassemble(binary);
  if (!code.ok()) return code.status();
  absl::StatusOr<std::vector<std::string>> warnings =
      DescribeInstructions(binary, code->instructions);
  if (!warnings.ok()) return warnings.status();
  UnseenCode unseen{.warnings = *std::move(warnings)};
  for (const UnseenInstruction& found : code->instructions) unseen.has_atomics |= found.is_atomic;
  for (const std::string& library : code->libraries) {
    const bool has_atomics = LibraryHasAtomics(binary, library);
    unseen.has_atomics |= has_atomics;
    unseen.warnings.push_back(absl::StrCat(
        protocol::Printable(library), " is a prebuilt library: the scheduler does not see its ",
        has_atomics ? "atomic instructions" : "reads and writes",
        ". Compile its sources with the target instead"));
  }
  return unseen;
}

absl::StatusOr<UnseenCode> FindUnseenCode(const std::filesystem::path& binary) {
  const absl::StatusOr<std::filesystem::path> cache = CacheFolder();
  if (!cache.ok()) return InspectBinary(binary);
  CacheKey key;
  key.AddContents(binary);
  key.AddIdentity("/proc/self/exe");
  const std::filesystem::path entry = *cache / (key.Hex() + ".unseen");

  // The entry's first line is the verdict, and each further line a warning.
  if (const absl::StatusOr<std::string> stored = base::ReadFile(entry); stored.ok()) {
    const std::vector<std::string> lines = absl::StrSplit(*stored, '\n', absl::SkipEmpty());
    if (!lines.empty()) return UnseenCode{{lines.begin() + 1, lines.end()}, lines[0] != "clear"};
  }
  absl::StatusOr<UnseenCode> unseen = InspectBinary(binary);
  if (unseen.ok()) {
    base::ReplaceFile(entry, absl::StrCat(unseen->has_atomics ? "atomics\n" : "clear\n",
                                          absl::StrJoin(unseen->warnings, "\n")))
        .IgnoreError();
    TrimCache(*cache, kCacheBytes);
  }
  return unseen;
}

}  // namespace qqc::tool::launch
