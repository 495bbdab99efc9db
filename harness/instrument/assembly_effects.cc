// An x86 instruction reaches memory through an operand that says so, apart from a few that do so
// by their nature. Those few are listed here, so the thousands of others need not be.
#include "harness/instrument/assembly_effects.h"

#include <algorithm>

namespace qqc::instrument::x86 {
namespace {

// clang-format off
constexpr std::string_view kInteractingMnemonics[] = {
    // Memory at an address in a register.
    "movs", "stos", "lods", "cmps", "scas", "xlat", "maskmov", "maskmovdqu", "vmaskmovdqu",
    "clzero", "movdir64b", "enqcmd", "enqcmds", "enter", "leave", "xstore", "xstorerng",
    "xcryptecb", "xcryptcbc", "xcryptctr", "xcryptcfb", "xcryptofb", "xsha1", "xsha256", "montmul",
    // Other code, the system and devices.
    "call", "lcall", "ljmp", "ret", "retf", "lret", "iret", "uiret", "syscall", "sysenter", "int",
    "vmcall", "vmmcall", "vmfunc", "enclu", "senduipi", "in", "ins", "out", "outs",
    "wrfsbase", "wrgsbase", "wrpkru",
    // Waiting, and transactions.
    "hlt", "monitor", "monitorx", "umonitor", "mwait", "mwaitx", "umwait", "tpause",
    "xbegin", "xend", "xabort",
    // Prefixes that the parser takes for instructions, which hides the real one.
    "cs", "ds", "es", "fs", "gs", "ss", "data16", "data32", "addr32", "rex", "rex64", "notrack"};
constexpr std::string_view kVaryingMnemonics[] = {
    "rdpmc", "rdpru", "rdmsr", "lsl", "sgdt", "sidt", "rdfsbase", "rdgsbase", "rdssp"};
// clang-format on

// With or without a suffix for its size.
bool IsAmong(std::span<const std::string_view> stems, std::string_view mnemonic) {
  return std::any_of(stems.begin(), stems.end(), [mnemonic](std::string_view stem) {
    return mnemonic == stem || (mnemonic.size() == stem.size() + 1 && mnemonic.starts_with(stem) &&
                                std::string_view("bwldq").find(mnemonic.back()) != stem.npos);
  });
}

Storage StorageOf(const Operand& operand, std::span<const Storage> placeholders) {
  if (const auto* const placeholder = std::get_if<Placeholder>(&operand)) {
    return placeholder->index < placeholders.size() ? placeholders[placeholder->index]
                                                    : Storage::kSharedMemory;
  }
  const auto* const other = std::get_if<OtherOperand>(&operand);
  const bool is_memory =
      other != nullptr ? other->may_be_memory : std::holds_alternative<Memory>(operand);
  return is_memory ? Storage::kSharedMemory : Storage::kNoMemory;
}

bool SwitchesStack(const Instruction& instruction) {
  const auto is_stack_pointer = [](const Operand& operand) {
    return operand == Operand(Register{kRsp});
  };
  const std::vector<Operand>& operands = instruction.operands;
  if (instruction.operation == Operation::kExchange)
    return std::any_of(operands.begin(), operands.end(), is_stack_pointer);
  return instruction.operation == Operation::kMove && !operands.empty() &&
         is_stack_pointer(operands.back());
}

Effect EffectOfInstruction(const Instruction& instruction, std::span<const Storage> placeholders) {
  using enum Operation;
  const Operation operation = instruction.operation;
  if (operation == kNothing || operation == kLoadAddress || operation == kEndOfSection)
    return Effect::kNone;
  if (IsFenceOnStack(instruction)) return Effect::kOrders;
  Storage storage = Storage::kNoMemory;
  for (const Operand& operand : instruction.operands)
    storage = std::max(storage, StorageOf(operand, placeholders));
  // With a vector register, movsd and cmpsd are arithmetic and have nothing to do with strings.
  const bool is_scalar = (instruction.mnemonic == "movsd" || instruction.mnemonic == "cmpsd") &&
                         !instruction.operands.empty();
  if (storage == Storage::kSharedMemory || SwitchesStack(instruction) ||
      instruction.mnemonic.starts_with('.') ||
      (!is_scalar && IsAmong(kInteractingMnemonics, instruction.mnemonic))) {
    return Effect::kInteracts;
  }
  if (instruction.locked || (operation == kExchange && storage != Storage::kNoMemory))
    return Effect::kOrders;
  switch (operation) {
    case kFullFence:
    case kLoadFence:
    case kStoreFence:
    case kPause:
      return Effect::kOrders;
    case kReadTimeStamp:
    case kReadTimeStampAndProcessor:
    case kReadProcessor:
    case kReadRandom:
    case kReadSeed:
      return Effect::kVaries;
    default:
      return IsAmong(kVaryingMnemonics, instruction.mnemonic) ? Effect::kVaries : Effect::kNone;
  }
}

}  // namespace

Effect EffectOf(const Program& program, std::span<const Storage> placeholders) {
  Effect effect = Effect::kNone;
  for (const Instruction& instruction : program.instructions)
    effect = std::max(effect, EffectOfInstruction(instruction, placeholders));
  return effect;
}

bool IsFenceOnStack(const Instruction& instruction) {
  using enum Operation;
  const Operation operation = instruction.operation;
  if (!instruction.locked || instruction.operands.size() != 2 ||
      instruction.operands[0] != Operand(Immediate{0}) ||
      (operation != kAdd && operation != kOr && operation != kSubtract && operation != kXor)) {
    return false;
  }
  const auto* const memory = std::get_if<Memory>(&instruction.operands[1]);
  const auto* const base = memory != nullptr ? std::get_if<Register>(&memory->base) : nullptr;
  return base != nullptr && base->number == kRsp && memory->index == Memory::Part();
}

}  // namespace qqc::instrument::x86
