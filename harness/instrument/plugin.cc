// The compiler pass, which clang loads with -fpass-plugin.
//
// It runs before the optimizer, which would otherwise merge, move, add and drop plain accesses on
// the assumption that none of them races. So that it need not hook every local, it first inlines
// and turns locals into registers, with passes that leave all other accesses as they are written.
// The optimizer then sees calls of unknown functions between the accesses, and keeps their order.
#include <llvm/IR/InstIterator.h>
#include <llvm/Passes/PassBuilder.h>
#include <llvm/Passes/PassPlugin.h>
#include <llvm/Transforms/Coroutines/CoroCleanup.h>
#include <llvm/Transforms/Coroutines/CoroConditionalWrapper.h>
#include <llvm/Transforms/Coroutines/CoroEarly.h>
#include <llvm/Transforms/Coroutines/CoroSplit.h>
#include <llvm/Transforms/IPO/GlobalDCE.h>
#include <llvm/Transforms/IPO/Inliner.h>
#include <llvm/Transforms/Scalar/InstSimplifyPass.h>
#include <llvm/Transforms/Scalar/LowerConstantIntrinsics.h>
#include <llvm/Transforms/Scalar/SCCP.h>
#include <llvm/Transforms/Scalar/SROA.h>
#include <llvm/Transforms/Utils/Local.h>
#include <llvm/Transforms/Utils/ModuleUtils.h>

#include "harness/instrument/accesses.h"
#include "harness/instrument/assembly.h"
#include "harness/instrument/atomics.h"
#include "harness/instrument/library_calls.h"

namespace qqc::instrument {
namespace {

bool AsksToBeHidden(const llvm::Function& function) {
  return function.hasFnAttribute(llvm::Attribute::DisableSanitizerInstrumentation);
}

void Hide(llvm::Function& function) {
  llvm::MDNode* const mark = llvm::MDNode::get(function.getContext(), {});
  for (llvm::Instruction& instruction : llvm::instructions(function))
    instruction.setMetadata(llvm::LLVMContext::MD_nosanitize, mark);
}

struct PreparePass : llvm::PassInfoMixin<PreparePass> {
  static bool isRequired() { return true; }

  static llvm::PreservedAnalyses run(llvm::Module& module,
                                     llvm::ModuleAnalysisManager& /*unused*/) {
    ExposeLibraryCalls(module);
    for (llvm::Function& function : module) {
      if (function.isDeclaration()) continue;
      if (IsSleep(function)) {
        function.addFnAttr(llvm::Attribute::NoInline);
        function.setDoesNotThrow();
      }
      // The inliner mixes no functions that differ in this, unless it is told to.
      AsksToBeHidden(function) ? Hide(function)
                               : function.addFnAttr(llvm::Attribute::SanitizeThread);
    }
    return llvm::PreservedAnalyses::none();
  }
};

// A function that was declared pure or const will call hooks now.
void ForgetPurity(llvm::Function& function) {
  function.removeFnAttr(llvm::Attribute::Memory);
  for (llvm::Instruction& instruction : llvm::instructions(function)) {
    auto* const call = llvm::dyn_cast<llvm::CallBase>(&instruction);
    if (call == nullptr || call->isInlineAsm()) continue;
    const llvm::Function* const callee = call->getCalledFunction();
    if (callee == nullptr || !callee->isDeclaration()) call->removeFnAttr(llvm::Attribute::Memory);
  }
}

void PutInSection(llvm::Function& function, std::string_view section) {
  if (!function.hasSection() || function.getSection() == ".text.startup")
    function.setSection(section);
}

// It runs before the constructors of the file's globals.
void CallHookAtStartUp(llvm::Module& module) {
  llvm::LLVMContext& context = module.getContext();
  auto* const constructor =
      llvm::Function::Create(llvm::FunctionType::get(llvm::Type::getVoidTy(context), false),
                             llvm::GlobalValue::InternalLinkage, "__qqc_start_file", module);
  constructor->addFnAttr(llvm::Attribute::NoSanitizeCoverage);
  // The linker defines these, if any file has a function.
  const auto edge = [&](const std::string& prefix) {
    auto* const symbol = llvm::cast<llvm::GlobalVariable>(module.getOrInsertGlobal(
        prefix + std::string(protocol::kInstrumentedSection), llvm::Type::getInt8Ty(context)));
    symbol->setLinkage(llvm::GlobalValue::ExternalWeakLinkage);
    symbol->setVisibility(llvm::GlobalValue::HiddenVisibility);
    return symbol;
  };
  HookBuilder(llvm::ReturnInst::Create(context, llvm::BasicBlock::Create(context, "", constructor)))
      .Hook("start", {edge("__start_"), edge("__stop_")});
  llvm::appendToGlobalCtors(module, constructor, 0);
}

struct InstrumentPass : llvm::PassInfoMixin<InstrumentPass> {
  // What is known of a function from before any was instrumented.
  struct Subject {
    llvm::Function& function;
    Locals locals;
    WaitingLoops loops;
  };

  static bool isRequired() { return true; }

  static llvm::PreservedAnalyses run(llvm::Module& module,
                                     llvm::ModuleAnalysisManager& /*unused*/) {
    llvm::SmallVector<llvm::Function*> functions;
    for (llvm::Function& function : module) {
      if (function.isDeclaration() || function.hasFnAttribute(llvm::Attribute::Naked)) continue;
      const bool is_hidden = AsksToBeHidden(function);
      PutInSection(function, is_hidden ? protocol::kHiddenSection : protocol::kInstrumentedSection);
      if (!is_hidden) functions.push_back(&function);
    }
    for (llvm::Function* function : functions) LowerAssembly(*function);
    for (llvm::Function* function : functions) llvm::removeUnreachableBlocks(*function);
    ReachAnalysis reaches;
    IdleCode idle;
    std::vector<Subject> subjects;
    for (llvm::Function* function : functions)
      subjects.push_back({*function, {*function, reaches}, {*function, idle}});
    for (Subject& subject : subjects) Instrument(subject);
    CallHookAtStartUp(module);
    return llvm::PreservedAnalyses::none();
  }

  static void Instrument(Subject& subject) {
    ForgetPurity(subject.function);
    AccessInstrumenter accesses(subject.locals, subject.loops);
    llvm::SmallVector<llvm::CallBase*> calls;
    for (llvm::Instruction* instruction :
         llvm::to_vector(llvm::make_pointer_range(llvm::instructions(subject.function)))) {
      if (IsHidden(*instruction)) {
        // To a loop around it, it is like a call of a function of which we know nothing.
        if (instruction->mayReadOrWriteMemory() && !instruction->isEHPad() &&
            !instruction->isLifetimeStartOrEnd()) {
          HookBuilder builder(instruction);
          builder.Hook("call", {llvm::ConstantPointerNull::get(builder.getPtrTy())});
        }
        continue;
      }
      auto* const call = llvm::dyn_cast<llvm::CallBase>(instruction);
      const llvm::Function* const callee = call != nullptr ? call->getCalledFunction() : nullptr;
      if (call != nullptr && (callee == nullptr || !(callee->isIntrinsic() || IsHook(*callee))))
        calls.push_back(call);
      instruction->isAtomic() ? InstrumentAtomic(*instruction) : accesses.Instrument(*instruction);
    }
    for (llvm::CallBase* call : calls) InstrumentCall(*call);
    subject.locals.InstrumentLifetimes();
    subject.loops.Instrument();
  }
};

// Their locals move to the heap, and accesses of their own are added.
llvm::CoroConditionalWrapper SplitCoroutines() {
  llvm::ModulePassManager passes;
  passes.addPass(llvm::CoroEarlyPass());
  passes.addPass(
      llvm::createModuleToFunctionPassAdaptor(llvm::SROAPass(llvm::SROAOptions::PreserveCFG)));
  passes.addPass(llvm::createModuleToPostOrderCGSCCPassAdaptor(llvm::CoroSplitPass()));
  passes.addPass(llvm::CoroCleanupPass());
  return {std::move(passes)};
}

llvm::FunctionPassManager Tidy() {
  llvm::FunctionPassManager passes;
  passes.addPass(llvm::SROAPass(llvm::SROAOptions::PreserveCFG));
  passes.addPass(llvm::SCCPPass());
  passes.addPass(llvm::InstSimplifyPass());
  return passes;
}

void AddPasses(llvm::ModulePassManager& passes, llvm::OptimizationLevel /*level*/) {
  passes.addPass(SplitCoroutines());
  passes.addPass(PreparePass());
  llvm::ModuleInlinerWrapperPass inliner;
  inliner.getPM().addPass(llvm::createCGSCCToFunctionPassAdaptor(Tidy()));
  passes.addPass(std::move(inliner));
  passes.addPass(llvm::GlobalDCEPass());
  passes.addPass(llvm::createModuleToFunctionPassAdaptor(llvm::LowerConstantIntrinsicsPass()));
  passes.addPass(InstrumentPass());
}

}  // namespace

}  // namespace qqc::instrument

extern "C" [[gnu::visibility("default")]] llvm::PassPluginLibraryInfo llvmGetPassPluginInfo() {
  return {LLVM_PLUGIN_API_VERSION, "qqc", LLVM_VERSION_STRING, [](llvm::PassBuilder& builder) {
            builder.registerPipelineStartEPCallback(qqc::instrument::AddPasses);
          }};
}
