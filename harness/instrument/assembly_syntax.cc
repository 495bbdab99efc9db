// From the text of an asm statement to its instructions: dialects, comments, labels, prefixes and
// directives. Code that the text puts in another section, as old spin locks do with their slow
// paths, goes after the rest.
#include "harness/instrument/assembly_syntax.h"

#include <algorithm>
#include <utility>

namespace qqc::instrument::x86 {
namespace {

// Resolves LLVM's escapes. It keeps one side of each {att|intel}, and writes ${2:b} as `2b`.
std::optional<std::string> ExpandEscapes(std::string_view text, Dialect dialect) {
  std::string result;
  std::optional<unsigned> alternative;
  const auto append = [&](std::string_view piece) {
    if (!alternative || *alternative == static_cast<unsigned>(dialect)) result += piece;
  };
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] != '$') {
      append(text.substr(i, 1));
    } else if (++i == text.size()) {
      return std::nullopt;
    } else if (text[i] == '$') {
      append("$");
    } else if (text[i] == '(') {
      alternative = 0;
    } else if (text[i] == '|') {
      alternative ? void(++*alternative) : append("|");
    } else if (text[i] == ')') {
      alternative ? alternative.reset() : append("}");
    } else if (text[i] == '{') {
      const size_t close = text.find('}', i);
      if (close == text.npos) return std::nullopt;
      std::string inside(text.substr(i + 1, close - i - 1));
      i = close;
      if (inside == ":uid") {
        append("0");  // Any number is unique within one statement.
      } else if (inside.starts_with(':')) {
        return std::nullopt;
      } else {
        std::erase(inside, ':');
        append("`" + inside + "`");
      }
    } else {
      const size_t end = std::min(text.find_first_not_of("0123456789", i), text.size());
      if (end == i) return std::nullopt;
      append("`" + std::string(text.substr(i, end - i)) + "`");
      i = end - 1;
    }
  }
  return result;
}

// The statements, without comments.
std::vector<std::string> SplitIntoStatements(std::string_view text) {
  std::vector<std::string> statements(1);
  const auto after = [text](std::string_view mark, size_t from) {
    const size_t found = text.find(mark, from);
    return found == text.npos ? text.size() : found + mark.size();
  };
  for (size_t i = 0; i < text.size();) {
    const std::string_view rest = text.substr(i);
    if (rest.starts_with("/*")) {
      statements.back() += ' ';
      i = after("*/", i + 2);
    } else if (rest.starts_with('#') || rest.starts_with("//")) {
      statements.emplace_back();
      i = after("\n", i);
    } else if (rest.starts_with(';') || rest.starts_with('\n')) {
      statements.emplace_back();
      ++i;
    } else {
      const size_t end = rest.starts_with('"') ? after("\"", i + 1) : i + 1;
      statements.back() += text.substr(i, end - i);
      i = end;
    }
  }
  return statements;
}

// Removes the first word of `text`, and gives it.
std::string_view TakeWord(std::string_view& text) {
  const auto end = std::find_if_not(text.begin(), text.end(), IsSymbolCharacter);
  const std::string_view word = text.substr(0, static_cast<size_t>(end - text.begin()));
  text = Trimmed(text.substr(word.size()));
  return word;
}

// As in "1b" and "2f".
bool NamesNumberedLabel(std::string_view word) {
  return word.size() > 1 && word.find_first_not_of("0123456789") == word.size() - 1 &&
         (word.back() == 'b' || word.back() == 'f');
}

class StatementParser {
 public:
  explicit StatementParser(Dialect dialect) : dialect_(dialect) {}

  bool Add(std::string_view statement) {
    std::string_view rest = Trimmed(statement);
    if (rest.empty()) return true;
    const std::string_view word = TakeWord(rest);
    const std::string lower = LowerCase(word);
    if (lower == ".byte" && !elsewhere()) return AddBytes(rest);
    if (!FlushBytes()) return false;
    if (!word.empty() && rest.starts_with(':')) {
      labels_.push_back({std::string(word), Here()});
      return Add(rest.substr(1));
    }
    if (lower.starts_with('.')) return AddDirective(lower, rest);
    return AddInstruction(lower, rest, dialect_);
  }

  std::optional<Program> Finish() {
    if (!FlushBytes() || elsewhere() || locked_ || repeated_) return std::nullopt;
    const bool goes_elsewhere = std::any_of(jumps_.begin(), jumps_.end(), [this](const Jump& jump) {
      const Spot* const target = TargetOf(jump);
      return !jump.spot.elsewhere && target != nullptr && target->elsewhere;
    });
    if (goes_elsewhere) {
      const Label end = {inline_.size() + 1 + elsewhere_.size()};
      inline_.push_back({.mnemonic = "jmp", .operation = Operation::kJump, .operands = {end}});
    }
    const auto position = [size = inline_.size()](const Spot& spot) {
      return spot.elsewhere ? size + spot.index : spot.index;
    };
    Program program = {std::move(inline_)};
    for (Instruction& instruction : elsewhere_) {
      if (goes_elsewhere) {
        program.instructions.push_back(std::move(instruction));
      } else if (instruction.operation != Operation::kEndOfSection) {
        program.defines_data = true;
      }
    }
    for (const Jump& jump : jumps_) {
      const Spot* const target = TargetOf(jump);
      if (target == nullptr || (jump.spot.elsewhere && !goes_elsewhere)) continue;
      program.instructions[position(jump.spot)].operands = {Label{position(*target)}};
    }
    return program;
  }

 private:
  struct Spot {
    bool elsewhere;
    size_t index;
  };
  struct Definition {
    std::string name;
    Spot spot;
  };
  struct Jump {
    std::string target;
    Spot spot;
    size_t labels_before;
  };

  bool elsewhere() const { return depth_ > 0; }
  std::vector<Instruction>& section() { return elsewhere() ? elsewhere_ : inline_; }
  Spot Here() { return {elsewhere(), section().size()}; }

  const Spot* TargetOf(const Jump& jump) const {
    const bool numbered = NamesNumberedLabel(jump.target);
    const bool backward = numbered && jump.target.back() == 'b';
    const std::string name = jump.target.substr(0, jump.target.size() - (numbered ? 1 : 0));
    const Spot* found = nullptr;
    for (size_t i = 0; i < labels_.size(); ++i) {
      if (labels_[i].name != name || (numbered && (i < jump.labels_before) != backward)) continue;
      found = &labels_[i].spot;
      if (!backward) break;
    }
    return found;
  }

  bool AddBytes(std::string_view list) {
    for (const std::string_view item : SplitAtCommas(list)) {
      const std::optional<int64_t> byte = ParseNumber(item);
      if (!byte) return false;
      bytes_ += static_cast<char>(*byte);
    }
    return true;
  }

  bool FlushBytes() {
    while (!bytes_.empty()) {
      std::optional<std::string_view> text = DecodeBytes(bytes_);
      if (!text) return false;
      const std::string mnemonic(TakeWord(*text));
      if (!AddInstruction(mnemonic, *text, Dialect::kAtt)) return false;
    }
    return true;
  }

  bool AddDirective(std::string_view name, std::string_view rest) {
    if (name == ".intel_syntax" || name == ".att_syntax") {
      dialect_ = name == ".att_syntax" ? Dialect::kAtt : Dialect::kIntel;
      return name == ".intel_syntax" || rest != "noprefix";
    }
    if (name == ".popsection" || name == ".previous") {
      if (!elsewhere()) return false;
      elsewhere_.push_back({.operation = Operation::kEndOfSection});
      --depth_;
      return true;
    }
    if (name == ".pushsection" || name == ".section" || name == ".subsection") {
      if (elsewhere() && name != ".pushsection") return false;
      if (elsewhere()) elsewhere_.push_back({.operation = Operation::kEndOfSection});
      ++depth_;
      return true;
    }
    if (name == ".align" || name == ".p2align" || name == ".balign" || name.starts_with(".cfi_"))
      return true;
    if (!elsewhere() || name == ".text") return false;
    // A table of places in this code means nothing once the code is gone.
    const bool lists_place = (name == ".long" || name == ".quad") &&
                             NamesNumberedLabel(TakeWord(rest)) && rest.find(',') == rest.npos;
    if (!lists_place) elsewhere_.push_back({.mnemonic = std::string(name)});
    return true;
  }

  bool AddInstruction(const std::string& mnemonic, std::string_view rest, Dialect dialect) {
    const bool repeats = mnemonic == "rep" || mnemonic == "repe" || mnemonic == "repz";
    // With a lock, these only ask the processor to elide it, and change no outcome.
    const bool hints = mnemonic == "repne" || mnemonic == "repnz" || mnemonic == "xacquire" ||
                       mnemonic == "xrelease";
    if (mnemonic == "lock" || repeats || hints) {
      locked_ |= mnemonic == "lock";
      repeated_ |= repeats;
      return Add(rest.starts_with('/') ? rest.substr(1) : rest);
    }
    if (mnemonic.empty() && !elsewhere()) return false;

    Instruction instruction = DecodeMnemonic(mnemonic);
    instruction.locked = std::exchange(locked_, false);
    if (std::exchange(repeated_, false) && mnemonic == "nop")
      instruction.operation = Operation::kPause;
    const bool extends = instruction.operation == Operation::kMoveZeroExtended ||
                         instruction.operation == Operation::kMoveSignExtended;
    for (const std::string_view text : SplitAtCommas(rest)) {
      instruction.operands.push_back(
          ParseOperand(text, dialect, extends ? instruction.source_bits : instruction.bits));
    }
    if (dialect == Dialect::kIntel)
      std::reverse(instruction.operands.begin(), instruction.operands.end());
    if (mnemonic.starts_with('j') || mnemonic.starts_with("loop"))
      jumps_.push_back({std::string(rest), Here(), labels_.size()});
    section().push_back(std::move(instruction));
    return true;
  }

  Dialect dialect_;
  std::vector<Instruction> inline_;
  std::vector<Instruction> elsewhere_;
  int depth_ = 0;  // Of sections entered and not yet left.
  std::vector<Definition> labels_;
  std::vector<Jump> jumps_;
  // What waits for the next instruction.
  std::string bytes_;
  bool locked_ = false;
  bool repeated_ = false;
};

}  // namespace

std::optional<Program> ParseAssembly(std::string_view text, Dialect dialect) {
  const std::optional<std::string> expanded = ExpandEscapes(text, dialect);
  if (!expanded) return std::nullopt;
  StatementParser parser(dialect);
  for (const std::string& statement : SplitIntoStatements(*expanded)) {
    if (!parser.Add(statement)) return std::nullopt;
  }
  return parser.Finish();
}

}  // namespace qqc::instrument::x86
