#include "harness/instrument/assembly_syntax.h"

#include <catch2/catch.hpp>

#include "harness/instrument/assembly_effects.h"

namespace qqc::instrument::x86 {
namespace {

using Operands = std::vector<Operand>;

std::vector<Instruction> Parse(std::string_view text, Dialect dialect = Dialect::kAtt) {
  const std::optional<Program> program = ParseAssembly(text, dialect);
  REQUIRE(program.has_value());
  return program->instructions;
}

Instruction ParseOne(std::string_view text, Dialect dialect = Dialect::kAtt) {
  const std::vector<Instruction> instructions = Parse(text, dialect);
  REQUIRE(instructions.size() == 1);
  return instructions.front();
}

// $0 is a register, $1 a private local and $2 any other memory.
Effect EffectOfText(std::string_view text) {
  constexpr Storage kStorage[] = {Storage::kNoMemory, Storage::kPrivateMemory,
                                  Storage::kSharedMemory};
  return EffectOf({Parse(text)}, kStorage);
}

TEST_CASE("a lock belongs to the next instruction, however it is spelt") {
  for (const char* text :
       {"lock xaddl $0, ${1:k}", "lock; xaddl $0,${1:k};", "LOCK\n\tXADDL $0 , ${1:k}",
        "lock # a; comment\n /* nop; */ xaddl $0, ${1:k} // nop", "lock/xaddl $0, ${1:k}",
        ".byte 0xf2, 0xf0\nxaddl $0, ${1:k}", "lock xadd$(l $0, ${1:k}$| ${1:k}, $0$)",
        ".section .places, \"a;\"\n.align 4\n.long 7f - .\n.previous\n7: lock; xaddl $0, ${1:k}"}) {
    INFO(text);
    const Instruction instruction = ParseOne(text);
    CHECK((instruction.locked && instruction.operation == Operation::kExchangeAdd));
    CHECK(instruction.bits == 32);
    CHECK((instruction.operands == Operands{Placeholder{0}, Placeholder{1, 'k'}}));
    CHECK_FALSE(ParseAssembly(text, Dialect::kAtt)->defines_data);
  }
  CHECK_FALSE(Parse("lock incl $0; incl $0")[1].locked);
}

TEST_CASE("a last letter is a size only if the rest is a mnemonic") {
  using enum Operation;
  struct Row {
    const char* mnemonic;
    Operation operation;
    unsigned bits;
  };
  // clang-format off
  constexpr Row kRows[] = {
      {"sub", kSubtract, 0}, {"subb", kSubtract, 8}, {"sbb", kSubtractWithBorrow, 0},
      {"shl", kShiftLeft, 0}, {"shll", kShiftLeft, 32}, {"btl", kBitTest, 32}, {"setl", kSetIf, 0},
      {"cmovl", kMoveIf, 0}, {"cmovlq", kMoveIf, 64}, {"movsb", kOther, 0}, {"movsq", kOther, 0},
      {"movslq", kMoveSignExtended, 64}, {"movzxb", kMoveZeroExtended, 0}, {"movd", kOther, 0},
      {"movnti", kOther, 0}, {"cmpxchg16b", kCompareExchangePair, 128}, {"call", kOther, 0}};
  // clang-format on
  for (const Row& row : kRows) {
    INFO(row.mnemonic);
    CHECK(ParseOne(row.mnemonic).operation == row.operation);
    CHECK(ParseOne(row.mnemonic).bits == row.bits);
  }
  CHECK(ParseOne("setnae %al").condition == Condition::kBelow);
}

TEST_CASE("operands") {
  const auto operand = [](const std::string& text) {
    return ParseOne("push " + text).operands.at(0);
  };
  CHECK((operand("%r10d") == Operand(Register{10, 32})));
  CHECK((operand("%ch") == Operand(Register{kRcx, 8, true})));
  CHECK((operand("$$-0x10+010") == Operand(Immediate{-8})));
  CHECK((operand("$$${2:c}") == Operand(Placeholder{2})));
  CHECK((operand("-8($0,%rax,4)") ==
         Operand(Memory{.offset = -8, .base = Placeholder{0}, .index = Register{}, .scale = 4})));
  CHECK((operand("${1:H}") == Operand(Memory{.displacement = 1, .offset = 8})));
  CHECK((operand("count+4(%rip)") == Operand(Memory{.symbol = "count", .offset = 4})));
  for (const char* unknown : {"%fs:0", "4$1", "8(%rip)", "a-b", "1f(%rip)", "x@GOTPCREL(%rip)"})
    CHECK((operand(unknown) == Operand(OtherOperand{.may_be_memory = true})));
  for (const char* unknown : {"%xmm3", "%st(1)", "$$1<<4"})
    CHECK((operand(unknown) == Operand(OtherOperand{.may_be_memory = false})));
}

TEST_CASE("Intel's syntax gives the same instruction") {
  const Instruction att = ParseOne("lock addl $$3, 8($0,%rsi,2)");
  const Instruction intel =
      ParseOne("lock add$(l$|$) dword ptr [$0 + rsi*2 + 8], 3", Dialect::kIntel);
  CHECK(intel.bits == att.bits);
  CHECK((intel.operands == att.operands));
}

TEST_CASE("jumps find their labels") {
  const auto targets = [](std::string_view text) {
    std::vector<int> positions;
    for (const Instruction& instruction : Parse(text)) {
      if (!instruction.mnemonic.starts_with('j')) continue;
      const auto* const label = std::get_if<Label>(&instruction.operands.at(0));
      positions.push_back(label != nullptr ? static_cast<int>(label->position) : -1);
    }
    return positions;
  };
  CHECK(targets("1: nop; 1: jz 1b; jc 1f; 1: jmp x${:uid}; 1: x${:uid}:") == std::vector{1, 3, 4});
  CHECK(targets("jmp elsewhere; jmp 1b; 1:") == std::vector{-1, -1});
  // The code in line ends with a jump over the other section.
  CHECK(targets("1: js 2f; .subsection 1; 2: pause; jmp 1b; .previous; nop") ==
        std::vector{3, 6, 0});
}

TEST_CASE("text that may hide instructions is refused") {
  for (const char* text : {".byte 0x0f, 0x05", ".byte 0x0f", ".long 0", ".rept 2; nop; .endr",
                           "lock", ".section .x", ".previous", "${0", "$", "{vex} nop"}) {
    INFO(text);
    CHECK_FALSE(ParseAssembly(text, Dialect::kAtt).has_value());
  }
  CHECK(ParseOne(".byte 0x0f; .byte 49").operation == Operation::kReadTimeStamp);
  CHECK(ParseAssembly("nop; .pushsection .x; .quad 5; .popsection", Dialect::kAtt)->defines_data);
}

TEST_CASE("effects") {
  const auto check = [](Effect expected, std::initializer_list<const char*> texts) {
    for (const char* text : texts) {
      INFO(text);
      CHECK(EffectOfText(text) == expected);
    }
  };
  check(Effect::kNone, {"", "# note", "bswap $0", "xchgq %rbx, $0; cpuid", "prefetcht0 $2",
                        "nopl 0(%rax)", "leaq 8($0), $0", "fnstcw $1", "1: dec $0; jnz 1b",
                        "movsd %xmm0, %xmm1", "pushfq; popq $0", "int3", "mov %rsp, $0"});
  check(Effect::kOrders,
        {"rep; nop", "mfence", "lock; orl $$0, (%rsp)", "lock notb $1", "xchg $0, $1"});
  check(Effect::kVaries, {"lfence; rdtsc", "rdpmc", "rdrand $0", "lsl $0, $0"});
  check(Effect::kInteracts,
        {"bsf $2, $0", "mov ($0), $0", "mov %fs:0, $0", "rep stosb", "movsd", "syscall",
         "int $$0x80", "callq *$0", "jmp away", "mov $0, %rsp", "lock; addl $$1, (%rsp)",
         "xbegin 1f; 1:", "ds incl $2", "umwait %eax"});
}

}  // namespace
}  // namespace qqc::instrument::x86
