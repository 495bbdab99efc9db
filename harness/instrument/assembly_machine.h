// An x86-64 processor whose registers and flags hold values of IR. To run an instruction on it is
// to emit the IR that does the same.
#ifndef QQC_HARNESS_INSTRUMENT_ASSEMBLY_MACHINE_H_
#define QQC_HARNESS_INSTRUMENT_ASSEMBLY_MACHINE_H_

#include <array>
#include <optional>
#include <vector>

#include "harness/instrument/assembly_operands.h"
#include "harness/instrument/hook_calls.h"

namespace qqc::instrument::x86 {

enum class Flag : uint8_t { kCarry, kZero, kSign, kOverflow, kParity };
inline constexpr std::array kAllFlags = {Flag::kCarry, Flag::kZero, Flag::kSign, Flag::kOverflow,
                                         Flag::kParity};

// An instruction's operand, with its address worked out.
struct Place {
  enum class Kind : uint8_t {
    kRegister,
    kVector,
    kImmediate,
    kMemory,       // Each access is atomic, and a load acquires and a store releases.
    kPlainMemory,  // Accesses are plain unless they are locked.
    kOwnMemory,    // No other thread can reach it, so all accesses are plain.
  };

  static Place Of(Register part) { return {Kind::kRegister, part}; }
  bool is_register() const { return kind == Kind::kRegister; }
  bool is_memory() const { return kind >= Kind::kMemory; }

  Kind kind;
  Register part = {};            // Of a register.
  llvm::Value* value = nullptr;  // An address, or an immediate of 64 bits.
};

class Machine {
 public:
  // The flags, and then the registers.
  using State = std::vector<llvm::Value*>;

  // Loads the inputs. Every operand must be of a supported kind.
  Machine(HookBuilder& builder, const BoundOperands& operands);

  // Stores the outputs that are passed by address, and gives the others.
  llvm::SmallVector<llvm::Value*> TakeOutputs();

  std::optional<Place> Resolve(const Operand& operand);
  llvm::Value* Read(const Place& place, unsigned bits);
  void Write(const Place& place, llvm::Value* value);

  llvm::Value*& flag(Flag which) { return state_[static_cast<size_t>(which)]; }
  llvm::Value* Holds(Condition condition);
  // For a flag that an instruction leaves undefined.
  void Forget(Flag which) { flag(which) = unknown_flag_; }

  HookBuilder& builder() const { return builder_; }
  State& state() { return state_; }
  // Stand-ins for what the statement cannot know: flags that it has not set, and the registers of
  // the surrounding code. A translation that depends on one is void.
  llvm::ArrayRef<llvm::Value*> unknowns() const { return unknowns_; }
  bool overwrote_undeclared_register() const { return overwrote_undeclared_register_; }

 private:
  llvm::Value*& whole(unsigned number) { return state_[kAllFlags.size() + number]; }
  llvm::Value* MakeUnknown(llvm::Type* type);
  void LoadInput(const BoundOperand& input);
  llvm::Value* ValueOfOutput(const BoundOperand& output);
  std::optional<Place> ResolvePlaceholder(Placeholder placeholder);
  std::optional<Place> ResolveMemory(const Memory& memory);
  llvm::Value* ValueOfPart(const Memory::Part& part);

  HookBuilder& builder_;
  const BoundOperands& operands_;
  State state_;
  llvm::SmallVector<llvm::Value*> unknowns_;
  llvm::Value* unknown_flag_ = nullptr;
  bool overwrote_undeclared_register_ = false;
};

// In assembly_instructions.cc. Runs any instruction but a jump. Returns false if it cannot.
bool Execute(Machine& machine, const Instruction& instruction);

// What stands for the instructions that read the processor. Each gives an integer.
llvm::Value* EmitTimeStamp(HookBuilder& builder);
llvm::Value* EmitProcessorNumber(HookBuilder& builder);
llvm::Value* EmitRandomBits(HookBuilder& builder, unsigned bits);

}  // namespace qqc::instrument::x86

#endif  // QQC_HARNESS_INSTRUMENT_ASSEMBLY_MACHINE_H_
