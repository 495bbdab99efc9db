#include "harness/tool/launch/disassembly.h"

#include <sys/syscall.h>

#include <algorithm>
#include <charconv>
#include <map>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/installation.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::launch {
namespace {

// The hexadecimal number after the first `lead`.
std::optional<uint64_t> NumberAfter(absl::string_view text, absl::string_view lead) {
  const size_t at = text.find(lead);
  uint64_t number = 0;
  if (at == text.npos ||
      std::from_chars(text.data() + at + lead.size(), text.data() + text.size(), number, 16).ec !=
          std::errc()) {
    return std::nullopt;
  }
  return number;
}

// It takes the number of a system call, if that is known.
bool MayBeFutex(std::optional<uint64_t> number) {
  return !number || *number == SYS_futex || *number == SYS_futex_waitv;
}

// Reads llvm-objdump's listing.
class ListingReader {
 public:
  void Read(absl::string_view line) {
    const std::vector<absl::string_view> words = absl::StrSplit(line, ' ', absl::SkipEmpty());
    if (absl::StrContains(line, '\t')) {
      if (!result_.functions.empty()) ReadInstruction(line);
    } else if (absl::ConsumePrefix(&line, "Disassembly of section ")) {
      section_ = std::string(absl::StripSuffix(line, ":"));
    } else if (absl::ConsumeSuffix(&line, ">:")) {
      result_.functions.push_back({NumberAfter(line, "").value_or(0),
                                   std::string(line.substr(line.find('<') + 1)), section_});
    } else if (words.size() == 2 && words[0] == "NEEDED") {
      result_.libraries.emplace_back(words[1]);
    } else if (words.size() == 3 && absl::StartsWith(words[1], "R_X86_64_") &&
               !absl::StartsWith(words[2], "*ABS*")) {
      const std::string name(words[2].substr(0, words[2].find_first_of("+@")));
      imports_by_address_[NumberAfter(line, "").value_or(0)] = name;
      result_.imports.insert(name);
    }
  }

  Disassembly Finish() && {
    std::vector<MachineFunction>& functions = result_.functions;
    std::map<uint64_t, size_t> indices;  // By address.
    for (const MachineFunction& function : functions) {
      if (function.name.ends_with("@plt"))
        imports_by_address_[function.address] = function.name.substr(0, function.name.find('@'));
    }
    std::erase_if(functions, [](const MachineFunction& function) { return IsStub(function); });
    std::ranges::sort(functions, {}, &MachineFunction::address);
    for (size_t i = 0; i < functions.size(); ++i) indices[functions[i].address] = i;
    for (const Reference& reference : references_) {
      MachineFunction& from = functions[indices.at(reference.from)];
      if (const auto import = imports_by_address_.find(reference.to);
          import != imports_by_address_.end()) {
        const bool is_futex = import->second == "syscall" && MayBeFutex(reference.first_argument);
        from.imports.insert(is_futex ? "futex" : import->second);
      } else if (const auto after = indices.upper_bound(reference.to);
                 reference.is_branch && after != indices.begin()) {
        from.callees.insert(std::prev(after)->second);
      }
    }
    return std::move(result_);
  }

 private:
  struct Reference {
    uint64_t from = 0;  // The function's address.
    uint64_t to = 0;
    bool is_branch = false;
    std::optional<uint64_t> first_argument;
  };

  static bool IsStub(const MachineFunction& function) {
    return function.section.starts_with(".plt") || function.section == ".iplt";
  }

  void ReadInstruction(absl::string_view line) {
    std::vector<absl::string_view> fields = absl::StrSplit(line, '\t', absl::SkipWhitespace());
    MachineFunction& function = result_.functions.back();
    if (fields.size() < 2 || IsStub(function)) return;
    if (fields[1] == "lock") {  // The prefix may have a line of its own.
      is_locked_ = true;
      fields.erase(fields.begin() + 1);
      if (fields.size() < 2) return;
    }
    const absl::string_view mnemonic = fields[1];
    const absl::string_view rest = fields.size() > 2 ? fields[2] : "";
    const absl::string_view operands = absl::StripAsciiWhitespace(rest.substr(0, rest.find('#')));
    if (const std::optional<UnseenInstruction::Kind> kind = Classify(mnemonic, operands)) {
      function.instructions.push_back(
          {NumberAfter(absl::StripLeadingAsciiWhitespace(line), "").value_or(0),
           absl::StrCat(is_locked_ ? "lock " : "", mnemonic), *kind});
    }
    is_locked_ = false;

    const bool is_jump = absl::StartsWith(mnemonic, "j") || absl::StartsWith(mnemonic, "call");
    const bool is_branch = is_jump && absl::StartsWith(operands, "0x");
    const std::optional<uint64_t> to = is_branch ? NumberAfter(operands, "0x")
                                       : absl::StrContains(rest, "# imm")
                                           ? NumberAfter(rest, "# imm = 0x")
                                           : NumberAfter(rest, "# 0x");
    if (to) references_.push_back({function.address, *to, is_branch, edi_});
    FollowConstants(is_jump || mnemonic == "syscall" || mnemonic == "retq", mnemonic, operands);
  }

  // They tell which system call is made.
  void FollowConstants(bool ends_block, absl::string_view mnemonic, absl::string_view operands) {
    const bool sets_constant = absl::StartsWith(mnemonic, "mov") && absl::StartsWith(operands, "$");
    const std::optional<uint64_t> value =
        sets_constant ? NumberAfter(operands, "$0x") : std::nullopt;
    if (absl::EndsWith(operands, "di")) edi_ = value;
    if (absl::EndsWith(operands, "ax")) eax_ = value;
    if (ends_block) edi_ = eax_ = std::nullopt;
  }

  std::optional<UnseenInstruction::Kind> Classify(absl::string_view mnemonic,
                                                  absl::string_view operands) const {
    using enum UnseenInstruction::Kind;
    const auto is = [mnemonic](const char* start) { return absl::StartsWith(mnemonic, start); };
    const bool adds_nothing = (is("or") || is("add")) && absl::StartsWith(operands, "$0x0,") &&
                              absl::StrContains(operands, "(%rsp)");
    if (is("mfence") || (is_locked_ && adds_nothing)) return kFence;
    const bool only_registers =
        operands.find_first_of("(:") == operands.npos && !absl::StrContains(operands, "0x");
    if (is_locked_ || is("xbegin") || (is("xchg") && !only_registers)) return kAtomic;
    if (is("syscall")) return MayBeFutex(eax_) ? kFutex : kUnrepeatable;
    if (is("rdtsc") || is("rdrand") || is("rdseed")) return kUnrepeatable;
    return std::nullopt;
  }

  Disassembly result_;
  std::map<uint64_t, std::string> imports_by_address_;  // Of a pointer or a stub.
  std::vector<Reference> references_;
  std::string section_;
  bool is_locked_ = false;
  std::optional<uint64_t> edi_;
  std::optional<uint64_t> eax_;
};

}  // namespace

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

absl::StatusOr<Disassembly> Disassemble(const std::filesystem::path& file) {
  const absl::StatusOr<std::string> listing = LlvmToolOutput(
      "llvm-objdump",
      {"--disassemble", "--private-headers", "--dynamic-reloc", "--no-show-raw-insn", file});
  if (!listing.ok()) return listing.status();
  ListingReader reader;
  for (const absl::string_view line : absl::StrSplit(*listing, '\n')) reader.Read(line);
  return std::move(reader).Finish();
}

}  // namespace qqc::tool::launch
