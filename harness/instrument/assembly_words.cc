// The words of assembly: mnemonics, registers, numbers and operands.
#include <algorithm>
#include <array>
#include <cctype>
#include <charconv>
#include <utility>

#include "harness/instrument/assembly_syntax.h"

namespace qqc::instrument::x86 {
namespace {

template <class Value>
using Named = std::pair<std::string_view, Value>;

template <class Value, size_t kSize>
std::optional<Value> LookUp(const Named<Value> (&table)[kSize], std::string_view name) {
  for (const auto& [key, value] : table) {
    if (key == name) return value;
  }
  return std::nullopt;
}

bool Consume(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return false;
  text.remove_prefix(prefix.size());
  return true;
}

// 0 unless `suffix` is one of AT&T's letters for a size.
unsigned BitsOfSuffix(std::string_view suffix) {
  constexpr Named<unsigned> kSuffixes[] = {{"b", 8}, {"w", 16}, {"l", 32}, {"q", 64}};
  return LookUp(kSuffixes, suffix).value_or(0);
}

// Decodes a mnemonic that has no suffix for the size of its destination.
bool DecodeStem(std::string_view stem, Instruction& instruction) {
  using enum Operation;
  // clang-format off
  constexpr Named<Operation> kStems[] = {
      {"mov", kMove}, {"movabs", kMove}, {"lea", kLoadAddress},
      {"movzx", kMoveZeroExtended}, {"movsx", kMoveSignExtended}, {"movsxd", kMoveSignExtended},
      {"movdqa", kMoveAlignedVector}, {"movaps", kMoveAlignedVector},
      {"movapd", kMoveAlignedVector}, {"vmovdqa", kMoveAlignedVector},
      {"vmovaps", kMoveAlignedVector}, {"vmovapd", kMoveAlignedVector},
      {"add", kAdd}, {"adc", kAddWithCarry}, {"sub", kSubtract}, {"sbb", kSubtractWithBorrow},
      {"and", kAnd}, {"or", kOr}, {"xor", kXor}, {"cmp", kCompare}, {"test", kTest},
      {"inc", kIncrement}, {"dec", kDecrement}, {"neg", kNegate}, {"not", kNot},
      {"shl", kShiftLeft}, {"sal", kShiftLeft}, {"shr", kShiftRight}, {"sar", kShiftRightSigned},
      {"rol", kRotateLeft}, {"ror", kRotateRight},
      {"bt", kBitTest}, {"bts", kBitSet}, {"btr", kBitReset}, {"btc", kBitComplement},
      {"xchg", kExchange}, {"xadd", kExchangeAdd}, {"cmpxchg", kCompareExchange},
      {"stc", kSetCarry}, {"clc", kClearCarry}, {"cmc", kComplementCarry},
      {"mfence", kFullFence}, {"serialize", kFullFence}, {"lfence", kLoadFence},
      {"sfence", kStoreFence}, {"pause", kPause}, {"cpuid", kIdentifyProcessor},
      {"rdtsc", kReadTimeStamp}, {"rdtscp", kReadTimeStampAndProcessor}, {"rdpid", kReadProcessor},
      {"rdrand", kReadRandom}, {"rdseed", kReadSeed}, {"jmp", kJump},
      {"nop", kNothing}, {"clflush", kNothing}, {"clflushopt", kNothing}, {"clwb", kNothing},
      {"cldemote", kNothing}};
  // clang-format on
  constexpr Named<Operation> kConditional[] = {{"j", kJumpIf}, {"set", kSetIf}, {"cmov", kMoveIf}};

  if (const std::optional<Operation> operation = LookUp(kStems, stem)) {
    instruction.operation = *operation;
    return true;
  }
  for (const auto& [prefix, operation] : kConditional) {
    if (!stem.starts_with(prefix)) continue;
    if (const std::optional<Condition> condition = ConditionNamed(stem.substr(prefix.size()))) {
      instruction.operation = operation;
      instruction.condition = *condition;
      return true;
    }
  }
  return false;
}

// movzbl, movslq, movzxw and the like. Plain movsb is another instruction, which copies strings.
bool DecodeExtendingMove(std::string_view name, Instruction& instruction) {
  const bool is_signed = Consume(name, "movs");
  if (!is_signed && !Consume(name, "movz")) return false;
  const bool has_x = Consume(name, "x");
  if (name.empty()) return false;
  const unsigned from = BitsOfSuffix(name.substr(0, 1));
  const unsigned to = BitsOfSuffix(name.substr(1));
  if (from == 0 || (to == 0 && (name.size() > 1 || (is_signed && !has_x)))) return false;
  instruction.operation = is_signed ? Operation::kMoveSignExtended : Operation::kMoveZeroExtended;
  instruction.source_bits = from;
  instruction.bits = to;
  return true;
}

std::optional<Placeholder> ParsePlaceholder(std::string_view text) {
  if (text.size() < 3 || text.front() != '`' || text.back() != '`') return std::nullopt;
  Placeholder result;
  const char* const last = &text.back();
  const auto [rest, error] = std::from_chars(text.data() + 1, last, result.index);
  if (error != std::errc() || last - rest > 1) return std::nullopt;
  if (rest != last) result.modifier = *rest;
  return result;
}

// Only Intel's syntax may leave out the percent sign.
std::optional<Register> ParseRegister(std::string_view text, Dialect dialect) {
  if (!Consume(text, "%") && dialect == Dialect::kAtt) return std::nullopt;
  return RegisterNamed(LowerCase(text));
}

bool IsOtherRegister(std::string_view text, Dialect dialect) {
  if (!Consume(text, "%") && dialect == Dialect::kAtt) return false;
  if (text == "st" || text.starts_with("st(")) return true;
  const size_t digits = text.find_first_of("0123456789");
  if (digits == text.npos || !ParseNumber(text.substr(digits))) return false;
  const std::string family = LowerCase(text.substr(0, digits));
  return family == "xmm" || family == "ymm" || family == "zmm" || family == "mm" || family == "k";
}

bool ParsePart(std::string_view text, Dialect dialect, Memory::Part& part) {
  if (const std::optional<Register> named = ParseRegister(text, dialect)) {
    part = *named;
  } else if (const std::optional<Placeholder> placeholder = ParsePlaceholder(text)) {
    part = *placeholder;
  } else {
    return false;
  }
  return true;
}

// Splits "8+x-4" into "8", "x" and "-4".
std::vector<std::string_view> SplitIntoTerms(std::string_view text) {
  std::vector<std::string_view> terms;
  while (!(text = Trimmed(text)).empty()) {
    Consume(text, "+");
    const size_t end = std::min(text.find_first_of("+-", 1), text.size());
    terms.push_back(Trimmed(text.substr(0, end)));
    text.remove_prefix(end);
  }
  return terms;
}

int64_t WrappingSum(int64_t a, int64_t b) {
  return static_cast<int64_t>(static_cast<uint64_t>(a) + static_cast<uint64_t>(b));
}

std::optional<int64_t> ParseSum(std::string_view text) {
  if (text.starts_with('(') && text.ends_with(')')) text = text.substr(1, text.size() - 2);
  std::optional<int64_t> sum;
  for (const std::string_view term : SplitIntoTerms(text)) {
    const std::optional<int64_t> number = ParseNumber(term);
    if (!number) return std::nullopt;
    sum = WrappingSum(sum.value_or(0), *number);
  }
  return sum;
}

// Adds a term that is no register to an address.
bool AddConstantTerm(std::string_view term, Memory& memory) {
  if (const std::optional<int64_t> number = ParseNumber(term)) {
    memory.offset = WrappingSum(memory.offset, *number);
    return true;
  }
  if (memory.displacement || !memory.symbol.empty() || term.empty()) return false;
  if (const std::optional<Placeholder> placeholder = ParsePlaceholder(term)) {
    memory.displacement = placeholder->index;
    if (placeholder->modifier == 'H') memory.offset = WrappingSum(memory.offset, 8);
    return placeholder->modifier == 0 ||
           std::string_view("cPH").find(placeholder->modifier) != term.npos;
  }
  memory.symbol = term;
  return std::isdigit(static_cast<unsigned char>(term.front())) == 0 &&
         std::all_of(term.begin(), term.end(), IsSymbolCharacter);
}

// displacement(base, index, scale)
Operand ParseAttMemory(std::string_view text) {
  Memory memory;
  const size_t open = std::min(text.find('('), text.size());
  for (const std::string_view term : SplitIntoTerms(text.substr(0, open))) {
    if (!AddConstantTerm(term, memory)) return OtherOperand{};
  }
  if (open == text.size()) return memory;
  if (!text.ends_with(')')) return OtherOperand{};
  const auto parts = SplitAtCommas(text.substr(open + 1, text.size() - open - 2));
  if (parts.empty() || parts.size() > 3) return OtherOperand{};
  // Relative to the instruction pointer, a symbol still means its own address.
  if (parts[0] == "%rip" && parts.size() == 1 && (memory.displacement || !memory.symbol.empty()))
    return memory;
  if (!parts[0].empty() && !ParsePart(parts[0], Dialect::kAtt, memory.base)) return OtherOperand{};
  if (parts.size() > 1 && !ParsePart(parts[1], Dialect::kAtt, memory.index)) return OtherOperand{};
  if (parts.size() > 2) {
    const std::optional<int64_t> scale = ParseNumber(parts[2]);
    if (!scale) return OtherOperand{};
    memory.scale = *scale;
  }
  return memory;
}

// What is between the brackets of [base + index * scale + displacement].
Operand ParseIntelMemory(std::string_view text) {
  Memory memory;
  bool relative = false;
  for (const std::string_view term : SplitIntoTerms(text)) {
    const size_t star = std::min(term.find('*'), term.size());
    Memory::Part part;
    if (LowerCase(term) == "rip") {
      relative = true;
    } else if (!ParsePart(Trimmed(term.substr(0, star)), Dialect::kIntel, part)) {
      if (!AddConstantTerm(term, memory)) return OtherOperand{};
    } else if (star == term.size() && memory.base == Memory::Part()) {
      memory.base = part;
    } else {
      const std::optional<int64_t> scale =
          star == term.size() ? 1 : ParseNumber(term.substr(star + 1));
      if (!scale || memory.index != Memory::Part()) return OtherOperand{};
      memory.index = part;
      memory.scale = *scale;
    }
  }
  if (relative && memory.symbol.empty()) return OtherOperand{};
  return memory;
}

// Removes a leading "dword ptr" or the like, and gives its size; or 0.
unsigned ConsumeIntelSize(std::string_view& text) {
  constexpr Named<unsigned> kSizes[] = {
      {"byte", 8}, {"word", 16}, {"dword", 32}, {"qword", 64}, {"xmmword", 128}};
  const std::string lower = LowerCase(text);
  const size_t keyword = lower.find(" ptr");
  if (keyword == lower.npos) return 0;
  const std::optional<unsigned> bits =
      LookUp(kSizes, Trimmed(std::string_view(lower).substr(0, keyword)));
  if (bits) text = Trimmed(text.substr(keyword + 4));
  return bits.value_or(0);
}

}  // namespace

std::string_view Trimmed(std::string_view text) {
  const size_t first = text.find_first_not_of(" \t\r");
  if (first == text.npos) return {};
  return text.substr(first, text.find_last_not_of(" \t\r") - first + 1);
}

std::string LowerCase(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  return lower;
}

bool IsSymbolCharacter(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || c == '.';
}

std::vector<std::string_view> SplitAtCommas(std::string_view text) {
  std::vector<std::string_view> pieces;
  if (Trimmed(text).empty()) return pieces;
  size_t start = 0;
  int depth = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '(') ++depth;
    if (text[i] == ')') --depth;
    if (text[i] != ',' || depth != 0) continue;
    pieces.push_back(Trimmed(text.substr(start, i - start)));
    start = i + 1;
  }
  pieces.push_back(Trimmed(text.substr(start)));
  return pieces;
}

std::optional<int64_t> ParseNumber(std::string_view text) {
  text = Trimmed(text);
  const bool negated = Consume(text, "-");
  const bool inverted = Consume(text = Trimmed(text), "~");
  int base = text.starts_with('0') ? 8 : 10;
  if (Consume(text, "0x") || Consume(text, "0X")) {
    base = 16;
  } else if (Consume(text, "0b")) {
    base = 2;
  }
  uint64_t value = 0;
  const auto [rest, error] = std::from_chars(text.data(), text.data() + text.size(), value, base);
  if (error != std::errc() || rest != text.data() + text.size()) return std::nullopt;
  if (inverted) value = ~value;
  return static_cast<int64_t>(negated ? 0 - value : value);
}

std::optional<Register> RegisterNamed(std::string_view name) {
  constexpr std::array<std::string_view, 8> kWords = {"ax", "cx", "dx", "bx",
                                                      "sp", "bp", "si", "di"};
  for (unsigned number = 0; number < kWords.size(); ++number) {
    const std::string word(kWords[number]);
    const bool has_high = number < kRsp;
    if (name == word) return Register{number, 16};
    if (name == "e" + word) return Register{number, 32};
    if (name == "r" + word) return Register{number, 64};
    if (name == word.substr(0, has_high ? 1 : 2) + "l") return Register{number, 8};
    if (has_high && name == word.substr(0, 1) + "h") return Register{number, 8, true};
  }
  constexpr Named<unsigned> kParts[] = {{"", 64}, {"d", 32}, {"w", 16}, {"b", 8}};
  for (unsigned number = kWords.size(); number < kRegisterCount; ++number) {
    std::string_view rest = name;
    if (!Consume(rest, "r" + std::to_string(number))) continue;
    if (const std::optional<unsigned> bits = LookUp(kParts, rest)) return Register{number, *bits};
  }
  return std::nullopt;
}

std::optional<Condition> ConditionNamed(std::string_view name) {
  using enum Condition;
  // clang-format off
  constexpr Named<Condition> kNames[] = {
      {"o", kOverflow}, {"b", kBelow}, {"c", kBelow}, {"ae", kNotBelow}, {"z", kZero}, {"e", kZero},
      {"be", kBelowOrEqual}, {"a", kAbove}, {"s", kSign}, {"p", kParity}, {"pe", kParity},
      {"po", kNoParity}, {"l", kLess}, {"ge", kNotLess}, {"le", kLessOrEqual}, {"g", kGreater}};
  // clang-format on
  const bool negated = Consume(name, "n");
  const std::optional<Condition> condition = LookUp(kNames, name);
  if (!condition || !negated) return condition;
  return static_cast<Condition>(static_cast<unsigned>(*condition) ^ 1);
}

Instruction DecodeMnemonic(std::string_view mnemonic) {
  Instruction instruction{.mnemonic = std::string(mnemonic)};
  if (mnemonic == "cmpxchg8b" || mnemonic == "cmpxchg16b") {
    instruction.operation = Operation::kCompareExchangePair;
    instruction.bits = mnemonic == "cmpxchg8b" ? 64 : 128;
  } else if (mnemonic.starts_with("prefetch")) {
    instruction.operation = Operation::kNothing;
  } else if (!mnemonic.empty() && !DecodeStem(mnemonic, instruction) &&
             !DecodeExtendingMove(mnemonic, instruction)) {
    const size_t last = mnemonic.size() - 1;
    const unsigned bits = BitsOfSuffix(mnemonic.substr(last));
    if (bits != 0 && DecodeStem(mnemonic.substr(0, last), instruction)) instruction.bits = bits;
  }
  return instruction;
}

std::optional<std::string_view> DecodeBytes(std::string& bytes) {
  // What code spells out in bytes, for assemblers that were older than the instruction.
  // clang-format off
  constexpr Named<std::string_view> kEncodings[] = {
      {"\x0f\x31", "rdtsc"}, {"\x0f\x01\xf9", "rdtscp"}, {"\x0f\xa2", "cpuid"},
      {"\x0f\x01\xd0", "xgetbv"}, {"\xf3\x90", "pause"}, {"\x90", "nop"},
      {"\x0f\xae\xf0", "mfence"}, {"\x0f\xae\xe8", "lfence"}, {"\x0f\xae\xf8", "sfence"},
      {"\x0f\xc7\xf0", "rdrand %eax"}, {"\x48\x0f\xc7\xf0", "rdrand %rax"},
      {"\x0f\xc7\xf8", "rdseed %eax"}, {"\x48\x0f\xc7\xf8", "rdseed %rax"},
      {"\xf3\x0f\xc7\xf8", "rdpid %rax"}, {"\xf0", "lock"}, {"\xf2", "repne"}, {"\xf3", "rep"}};
  // clang-format on
  for (const auto& [encoding, text] : kEncodings) {
    if (!bytes.starts_with(encoding)) continue;
    bytes.erase(0, encoding.size());
    return text;
  }
  return std::nullopt;
}

Operand ParseOperand(std::string_view text, Dialect dialect, unsigned& bits) {
  if (dialect == Dialect::kIntel) {
    if (const unsigned size = ConsumeIntelSize(text)) bits = size;
  }
  if (const std::optional<Register> named = ParseRegister(text, dialect)) return *named;
  if (IsOtherRegister(text, dialect)) return OtherOperand{.may_be_memory = false};
  if (const std::optional<Placeholder> placeholder = ParsePlaceholder(text)) {
    const char modifier = placeholder->modifier;
    if (modifier == 'a') return Memory{.base = Placeholder{placeholder->index, 'q'}};
    if (modifier != 'c' && modifier != 'P' && modifier != 'H') return *placeholder;
  }
  if (dialect == Dialect::kIntel) {
    if (const std::optional<int64_t> number = ParseSum(text)) return Immediate{*number};
    if (!text.starts_with('[') || !text.ends_with(']')) return OtherOperand{};
    return ParseIntelMemory(text.substr(1, text.size() - 2));
  }
  if (!Consume(text, "$")) return ParseAttMemory(text);
  if (const std::optional<int64_t> number = ParseSum(text)) return Immediate{*number};
  const std::optional<Placeholder> constant = ParsePlaceholder(text);
  if (constant && constant->modifier == 'c') return Placeholder{constant->index};
  return OtherOperand{.may_be_memory = false};
}

}  // namespace qqc::instrument::x86
