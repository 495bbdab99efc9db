// The statement is run once on a Machine, into new blocks that nothing leads to yet. Each label
// starts a block with a phi for every register and flag, and each jump adds to its target's phis.
// Most of this is never used, and is swept away. If what remains depends on nothing unknown, the
// blocks take the statement's place. Otherwise they are erased.
#include "harness/instrument/assembly_translation.h"

#include <llvm/Analysis/InstructionSimplify.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include <map>

#include "harness/instrument/assembly_machine.h"

namespace qqc::instrument::x86 {
namespace {

llvm::BasicBlock* AppendBlock(llvm::Function& function) {
  return llvm::BasicBlock::Create(function.getContext(), "", &function);
}

// Emits the blocks of one statement at the end of its function.
class Translation {
 public:
  Translation(llvm::CallBase& statement, const Program& program, const BoundOperands& operands)
      : statement_(statement),
        function_(*statement.getFunction()),
        program_(program),
        operands_(operands),
        builder_(&statement),
        entry_(AppendBlock(function_)) {}

  bool Run() {
    builder_.SetInsertPoint(entry_);
    Machine machine(builder_, operands_);
    if (RunProgram(machine) && !machine.overwrote_undeclared_register()) {
      Finish(machine);
      const llvm::SmallVector<llvm::WeakVH> unknowns(machine.unknowns());
      Simplify();
      Sweep();
      if (llvm::all_of(unknowns, [](llvm::Value* unknown) { return unknown == nullptr; })) {
        Splice();
        return true;
      }
    }
    const llvm::SmallVector<llvm::BasicBlock*> blocks = Blocks();
    for (llvm::BasicBlock* block : blocks) block->dropAllReferences();
    for (llvm::BasicBlock* block : blocks) block->eraseFromParent();
    return false;
  }

 private:
  // A place that jumps lead to.
  struct Join {
    llvm::BasicBlock* block = nullptr;
    llvm::SmallVector<llvm::PHINode*> phis;
    bool is_emitted = false;
  };

  size_t end() const { return program_.instructions.size(); }

  llvm::SmallVector<llvm::BasicBlock*> Blocks() const {
    return llvm::to_vector(
        llvm::make_pointer_range(llvm::make_range(entry_->getIterator(), function_.end())));
  }

  // The block of a position, which the current block is about to jump to. Position end() + n is the
  // way out to the statement's nth successor.
  llvm::BasicBlock* Reach(size_t position, const Machine::State& state) {
    Join& join = joins_[std::min(position, end())];
    Machine::State values = state;
    if (position >= end()) values.push_back(builder_.getInt64(position - end()));
    if (join.block == nullptr) {
      join.block = AppendBlock(function_);
      for (llvm::Value* value : values) {
        join.phis.push_back(llvm::PHINode::Create(value->getType(), 2, "", join.block));
        join.phis.back()->setDebugLoc(statement_.getDebugLoc());
      }
    }
    for (size_t i = 0; i < values.size(); ++i)
      join.phis[i]->addIncoming(values[i], builder_.GetInsertBlock());
    return join.block;
  }

  void Enter(Join& join, Machine& machine) {
    join.is_emitted = true;
    builder_.SetInsertPoint(join.block);
    std::copy_n(join.phis.begin(), machine.state().size(), machine.state().begin());
  }

  std::optional<size_t> TargetOf(const Instruction& jump) const {
    if (jump.operands.size() != 1 || jump.locked) return std::nullopt;
    if (const auto* const label = std::get_if<Label>(&jump.operands[0])) return label->position;
    const auto* const placeholder = std::get_if<Placeholder>(&jump.operands[0]);
    if (placeholder == nullptr || placeholder->index >= operands_.placeholders.size())
      return std::nullopt;
    const BoundOperand& operand = operands_.placeholders[placeholder->index];
    if (operand.kind != BoundOperand::Kind::kLabel) return std::nullopt;
    return end() + operand.number;
  }

  bool IsJumpedTo(size_t position) const {
    return llvm::any_of(program_.instructions, [position](const Instruction& instruction) {
      return llvm::is_contained(instruction.operands, Operand(Label{position}));
    });
  }

  // Runs from `position` to the next label or unconditional jump.
  bool RunFrom(size_t position, Machine& machine) {
    do {
      const Instruction& instruction = program_.instructions[position++];
      if (instruction.operation != Operation::kJump &&
          instruction.operation != Operation::kJumpIf) {
        if (!Execute(machine, instruction)) return false;
        continue;
      }
      const std::optional<size_t> target = TargetOf(instruction);
      if (!target) return false;
      llvm::BasicBlock* const taken = Reach(*target, machine.state());
      if (instruction.operation == Operation::kJump) {
        builder_.CreateBr(taken);
        return true;
      }
      llvm::BasicBlock* const next = AppendBlock(function_);
      builder_.CreateCondBr(machine.Holds(instruction.condition), taken, next);
      builder_.SetInsertPoint(next);
    } while (position < end() && !IsJumpedTo(position));
    builder_.CreateBr(Reach(position, machine.state()));
    return true;
  }

  // Returns false also if there is no way out.
  bool RunProgram(Machine& machine) {
    if (IsJumpedTo(0)) {
      builder_.CreateBr(Reach(0, machine.state()));
    } else if (!RunFrom(0, machine)) {
      return false;
    }
    while (true) {
      const auto next = llvm::find_if(joins_, [](const auto& at) { return !at.second.is_emitted; });
      if (next == joins_.end() || next->first == end()) return next != joins_.end();
      Enter(next->second, machine);
      if (!RunFrom(next->first, machine)) return false;
    }
  }

  void Finish(Machine& machine) {
    Join& exit = joins_[end()];
    Enter(exit, machine);
    successor_ = exit.phis.back();
    const llvm::SmallVector<llvm::Value*> outputs = machine.TakeOutputs();
    outputs_.assign(outputs.begin(), outputs.end());
    exit_ = builder_.CreateUnreachable();
  }

  void Simplify() {
    const llvm::SimplifyQuery query = llvm::SimplifyQuery(builder_.layout()).getWithoutUndef();
    for (bool changed = true; std::exchange(changed, false);) {
      for (llvm::BasicBlock* block : Blocks()) {
        for (llvm::Instruction& instruction : llvm::make_early_inc_range(*block)) {
          if (instruction.mayReadOrWriteMemory() || instruction.isTerminator()) continue;
          llvm::Value* const simpler = llvm::simplifyInstruction(&instruction, query);
          if (simpler == nullptr || simpler == &instruction) continue;
          instruction.replaceAllUsesWith(simpler);
          instruction.eraseFromParent();
          changed = true;
        }
      }
    }
  }

  // Erases what no access, call, jump or output needs, cycles of phis included.
  void Sweep() {
    llvm::SmallPtrSet<llvm::Instruction*, 32> unneeded;
    llvm::SmallVector<llvm::Value*> needed(outputs_.begin(), outputs_.end());
    needed.push_back(successor_);
    for (llvm::BasicBlock* block : Blocks()) {
      for (llvm::Instruction& instruction : *block) {
        unneeded.insert(&instruction);
        if (instruction.mayReadOrWriteMemory() || instruction.isTerminator())
          needed.push_back(&instruction);
      }
    }
    while (!needed.empty()) {
      auto* const instruction = llvm::dyn_cast<llvm::Instruction>(needed.pop_back_val());
      if (instruction != nullptr && unneeded.erase(instruction))
        llvm::append_range(needed, instruction->operand_values());
    }
    for (llvm::Instruction* instruction : unneeded) instruction->dropAllReferences();
    for (llvm::Instruction* instruction : unneeded) instruction->eraseFromParent();
  }

  void Splice() {
    llvm::SmallVector<llvm::BasicBlock*> blocks = Blocks();
    llvm::BasicBlock* const before = statement_.getParent();
    llvm::BasicBlock* const after = before->splitBasicBlock(&statement_);
    before->getTerminator()->setSuccessor(0, entry_);
    for (llvm::BasicBlock* block : blocks) block->moveBefore(after);
    builder_.SetInsertPoint(exit_);
    builder_.CreateBr(after);
    exit_->eraseFromParent();

    builder_.SetInsertPoint(&statement_);
    if (statement_.getType()->isStructTy()) {
      llvm::Value* all = llvm::PoisonValue::get(statement_.getType());
      for (unsigned i = 0; i < outputs_.size(); ++i)
        all = builder_.CreateInsertValue(all, outputs_[i], i);
      statement_.replaceAllUsesWith(all);
    } else if (!outputs_.empty()) {
      statement_.replaceAllUsesWith(outputs_.front());
    }
    if (statement_.isTerminator()) {
      llvm::SwitchInst* const way_out =
          builder_.CreateSwitch(successor_, statement_.getSuccessor(0));
      for (unsigned i = 1; i < statement_.getNumSuccessors(); ++i)
        way_out->addCase(builder_.getInt64(i), statement_.getSuccessor(i));
    }
    statement_.eraseFromParent();
    blocks.push_back(after);
    for (llvm::BasicBlock* block : blocks) llvm::MergeBlockIntoPredecessor(block);
  }

  llvm::CallBase& statement_;
  llvm::Function& function_;
  const Program& program_;
  const BoundOperands& operands_;
  HookBuilder builder_;
  llvm::BasicBlock* const entry_;
  std::map<size_t, Join> joins_;
  // What the way out has.
  llvm::Instruction* exit_ = nullptr;
  llvm::SmallVector<llvm::WeakTrackingVH> outputs_;
  llvm::WeakTrackingVH successor_;
};

}  // namespace

bool Translate(llvm::CallBase& statement, const Program& program, const BoundOperands& operands) {
  const bool has_odd_operand = llvm::any_of(operands.placeholders, [](const BoundOperand& operand) {
    return operand.kind == BoundOperand::Kind::kUnsupported;
  });
  if (has_odd_operand || program.instructions.empty() || program.defines_data ||
      llvm::isa<llvm::InvokeInst>(statement)) {
    return false;
  }
  return Translation(statement, program, operands).Run();
}

}  // namespace qqc::instrument::x86
