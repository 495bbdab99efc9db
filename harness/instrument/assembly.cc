#include "harness/instrument/assembly.h"

#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/InstIterator.h>
#include <llvm/IR/Module.h>

#include "harness/instrument/assembly_machine.h"
#include "harness/instrument/assembly_translation.h"

namespace qqc::instrument {
namespace {

// The start of an asm statement's text, on one line, and with the escapes of its source.
std::string QuoteAssembly(llvm::StringRef text) {
  constexpr size_t kLongest = 48;
  std::string quoted;
  while (!(text = text.ltrim("; \t\r\n")).empty()) {
    const llvm::StringRef line = text.take_until([](char c) { return c == '\n' || c == ';'; });
    text = text.drop_front(line.size());
    if (!quoted.empty()) quoted += "; ";
    for (llvm::StringRef rest = line.rtrim(); !rest.empty(); rest = rest.drop_front()) {
      const bool is_escape = rest.consume_front("$");
      if (rest.empty()) break;
      if (is_escape && rest.front() != '$') quoted += '%';
      quoted += rest.front() < ' ' ? ' ' : rest.front();
    }
  }
  return quoted.size() > kLongest ? quoted.substr(0, kLongest) + "..." : quoted;
}

void MarkUnseen(llvm::CallBase& call, const llvm::Twine& what, bool leaves_undecided) {
  HookBuilder builder(&call);
  builder.Hook("unseen_assembly",
               {builder.CreateGlobalString(what.str()), builder.getInt1(leaves_undecided)});
}

// After a file has defined a macro, a mnemonic that we do not know may stand for anything.
bool MayUseMacro(const x86::Program& program, const llvm::Module& module) {
  const llvm::StringRef definitions = module.getModuleInlineAsm();
  return llvm::any_of(program.instructions, [definitions](const x86::Instruction& instruction) {
    return instruction.operation == x86::Operation::kOther &&
           (definitions.contains(".include") ||
            (definitions.contains(".macro") &&
             definitions.contains_insensitive(instruction.mnemonic)));
  });
}

void LowerAsmStatement(llvm::CallBase& statement, const llvm::InlineAsm& assembly) {
  const std::optional<x86::Program> program =
      x86::ParseAssembly(assembly.getAsmString(), assembly.getDialect() == llvm::InlineAsm::AD_Intel
                                                      ? x86::Dialect::kIntel
                                                      : x86::Dialect::kAtt);
  x86::Effect effect = x86::Effect::kInteracts;
  if (program && !MayUseMacro(*program, *statement.getModule())) {
    const x86::BoundOperands operands = x86::BindOperands(statement);
    std::vector<x86::Storage> storage;
    for (const x86::BoundOperand& operand : operands.placeholders)
      storage.push_back(operand.storage);
    effect = x86::EffectOf(*program, storage);
    if (effect == x86::Effect::kNone || x86::Translate(statement, *program, operands)) return;
  }
  MarkUnseen(
      statement,
      "inline assembly that is not translated (`" + QuoteAssembly(assembly.getAsmString()) + "`)",
      effect == x86::Effect::kInteracts);
}

// What stands for a call of an intrinsic that is one such instruction; or null for any other.
llvm::Value* EmitForIntrinsic(llvm::CallBase& call, llvm::StringRef name) {
  HookBuilder builder(&call);
  const auto pair = [&](llvm::Value* first, llvm::Value* second) {
    return builder.CreateInsertValue(
        builder.CreateInsertValue(llvm::PoisonValue::get(call.getType()), first, 0), second, 1);
  };
  if (name == "llvm.readcyclecounter") return x86::EmitTimeStamp(builder);
  if (!name.consume_front("llvm.x86.")) return nullptr;
  if (name == "rdtsc") return x86::EmitTimeStamp(builder);
  if (name == "rdpid") return x86::EmitProcessorNumber(builder);
  if (name == "rdtscp") {
    llvm::Value* const time = x86::EmitTimeStamp(builder);
    return pair(time, x86::EmitProcessorNumber(builder));
  }
  if (name.starts_with("rdrand.") || name.starts_with("rdseed.")) {
    const unsigned bits = call.getType()->getStructElementType(0)->getIntegerBitWidth();
    return pair(x86::EmitRandomBits(builder, bits), builder.getInt32(1));
  }
  if (name == "sse2.mfence" || name == "serialize")
    return builder.CreateFence(llvm::AtomicOrdering::SequentiallyConsistent);
  if (name == "sse2.lfence") return builder.CreateFence(llvm::AtomicOrdering::Acquire);
  if (name == "sse.sfence") return builder.CreateFence(llvm::AtomicOrdering::Release);
  return nullptr;
}

void LowerIntrinsic(llvm::CallBase& call, llvm::StringRef name) {
  if (llvm::Value* const replacement = EmitForIntrinsic(call, name)) {
    call.replaceAllUsesWith(replacement);
    call.eraseFromParent();
    return;
  }
  if (!name.consume_front("llvm.x86.")) return;
  const bool varies = name == "rdpmc" || name == "rdpru";
  if (varies || llvm::is_contained({"xbegin", "umwait", "tpause", "mwaitx", "sse3.mwait"}, name))
    MarkUnseen(call, "an instruction that is not translated (`" + name + "`)", !varies);
}

}  // namespace

void LowerAssembly(llvm::Function& function) {
  // Such a function has no frame from which to call a hook. Its callers speak for it.
  if (function.hasFnAttribute(llvm::Attribute::Naked)) return;
  llvm::SmallVector<llvm::CallBase*> calls;
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    auto* const call = llvm::dyn_cast<llvm::CallBase>(&instruction);
    if (call != nullptr && !IsHidden(*call)) calls.push_back(call);
  }
  for (llvm::CallBase* call : calls) {
    const llvm::Function* const callee = call->getCalledFunction();
    if (const auto* const assembly = llvm::dyn_cast<llvm::InlineAsm>(call->getCalledOperand())) {
      LowerAsmStatement(*call, *assembly);
    } else if (callee != nullptr && callee->isIntrinsic()) {
      LowerIntrinsic(*call, callee->getName());
    } else if (callee != nullptr && callee->hasFnAttribute(llvm::Attribute::Naked) &&
               !callee->hasFnAttribute(llvm::Attribute::DisableSanitizerInstrumentation)) {
      MarkUnseen(*call, "a call of a naked function", /*leaves_undecided=*/true);
    }
  }
}

}  // namespace qqc::instrument
