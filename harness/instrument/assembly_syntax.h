// The text of an asm statement, as a list of x86-64 instructions.
#ifndef QQC_HARNESS_INSTRUMENT_ASSEMBLY_SYNTAX_H_
#define QQC_HARNESS_INSTRUMENT_ASSEMBLY_SYNTAX_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace qqc::instrument::x86 {

enum class Dialect : uint8_t { kAtt, kIntel };

enum RegisterNumber : unsigned { kRax, kRcx, kRdx, kRbx, kRsp, kRegisterCount = 16 };

// A part of a general register.
struct Register {
  unsigned number = 0;
  unsigned bits = 64;
  bool high = false;  // ah, and not al.
  bool operator==(const Register&) const = default;
};

// An operand of the asm statement: %b2 is {2, 'b'}.
struct Placeholder {
  unsigned index = 0;
  char modifier = 0;
  bool operator==(const Placeholder&) const = default;
};

struct Immediate {
  int64_t value = 0;
  bool operator==(const Immediate&) const = default;
};

// The bytes at symbol + displacement + offset + base + index * scale.
struct Memory {
  using Part = std::variant<std::monostate, Register, Placeholder>;

  std::string symbol = {};
  std::optional<unsigned> displacement = {};  // A placeholder that is a constant, or is memory.
  int64_t offset = 0;
  Part base = {};
  Part index = {};
  int64_t scale = 1;
  bool operator==(const Memory&) const = default;
};

// Where a jump goes: an index into the instructions, or their count for the end.
struct Label {
  size_t position = 0;
  bool operator==(const Label&) const = default;
};

// Anything else, such as %xmm0 or %fs:8.
struct OtherOperand {
  bool may_be_memory = true;
  bool operator==(const OtherOperand&) const = default;
};

using Operand = std::variant<OtherOperand, Register, Placeholder, Immediate, Memory, Label>;

// clang-format off
enum class Operation : uint8_t {
  kOther,
  kMove, kMoveZeroExtended, kMoveSignExtended, kMoveAlignedVector, kMoveIf, kSetIf, kLoadAddress,
  kAdd, kAddWithCarry, kSubtract, kSubtractWithBorrow, kAnd, kOr, kXor, kCompare, kTest,
  kIncrement, kDecrement, kNegate, kNot,
  kShiftLeft, kShiftRight, kShiftRightSigned, kRotateLeft, kRotateRight,
  kBitTest, kBitSet, kBitReset, kBitComplement,
  kExchange, kExchangeAdd, kCompareExchange, kCompareExchangePair,
  kSetCarry, kClearCarry, kComplementCarry,
  kFullFence, kLoadFence, kStoreFence, kPause, kIdentifyProcessor,
  kReadTimeStamp, kReadTimeStampAndProcessor, kReadProcessor, kReadRandom, kReadSeed,
  kJump, kJumpIf,
  kNothing,       // Also the hints, such as prefetch, whose operands are not accessed.
  kEndOfSection,  // No instruction: what follows is not ours.
};

// In the processor's order, in which each odd one is the opposite of the one before it.
enum class Condition : uint8_t {
  kOverflow, kNoOverflow, kBelow, kNotBelow, kZero, kNotZero, kBelowOrEqual, kAbove,
  kSign, kNoSign, kParity, kNoParity, kLess, kNotLess, kLessOrEqual, kGreater,
};
// clang-format on

struct Instruction {
  std::string mnemonic = {};
  Operation operation = Operation::kOther;
  unsigned bits = 0;         // Of the destination; 0 if only the operands tell.
  unsigned source_bits = 0;  // The same for the source of a move that extends it.
  Condition condition = Condition::kOverflow;
  bool locked = false;
  std::vector<Operand> operands = {};  // In AT&T's order: the destination is last.
};

struct Program {
  std::vector<Instruction> instructions;
  bool defines_data = false;  // In another section, where something else may look for it.
};

// `text` is in LLVM's form, with $0, ${0:b} and $$. Gives nothing if the text may hold instructions
// that the result would lack: raw bytes of no known meaning, or macros.
std::optional<Program> ParseAssembly(std::string_view text, Dialect dialect);

// The parts of ParseAssembly(), in assembly_words.cc.

// An instruction without operands. `mnemonic` is in lower case.
Instruction DecodeMnemonic(std::string_view mnemonic);
// The text of the instruction or prefix that `bytes` begin with, which it removes from them.
std::optional<std::string_view> DecodeBytes(std::string& bytes);
// In `text`, a placeholder is between two backquotes: `2b`. Sets `bits` if the text gives a size.
Operand ParseOperand(std::string_view text, Dialect dialect, unsigned& bits);
std::optional<int64_t> ParseNumber(std::string_view text);
std::optional<Register> RegisterNamed(std::string_view name);
std::optional<Condition> ConditionNamed(std::string_view name);
std::string_view Trimmed(std::string_view text);
std::string LowerCase(std::string_view text);
// Splits at the commas that are outside parentheses.
std::vector<std::string_view> SplitAtCommas(std::string_view text);
bool IsSymbolCharacter(char c);

}  // namespace qqc::instrument::x86

#endif  // QQC_HARNESS_INSTRUMENT_ASSEMBLY_SYNTAX_H_
