// What each instruction does to registers, flags and memory.
//
// The orders are those that x86 gives. A load acquires and a store releases, so an update without
// a lock is one of each, and another thread may come between them. A locked update is seq_cst, and
// has a seq_cst fence on either side: unlike an update in C++, it also keeps weaker accesses to
// other objects in order.
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/Module.h>

#include "harness/instrument/assembly_machine.h"

namespace qqc::instrument::x86 {
namespace {

constexpr auto kSeqCst = llvm::AtomicOrdering::SequentiallyConsistent;

bool CanBeLocked(Operation operation) {
  using enum Operation;
  return llvm::is_contained(
      {kAdd, kAddWithCarry, kSubtract, kSubtractWithBorrow, kAnd, kOr, kXor, kIncrement, kDecrement,
       kNegate, kNot, kBitSet, kBitReset, kBitComplement, kExchange, kExchangeAdd, kCompareExchange,
       kCompareExchangePair},
      operation);
}

// One run of one instruction.
class InstructionRun {
 public:
  InstructionRun(Machine& machine, const Instruction& instruction)
      : machine_(machine),
        builder_(machine.builder()),
        instruction_(instruction),
        operation_(instruction.operation) {}

  bool Run() {
    if (operation_ == Operation::kNothing) return !instruction_.locked;
    if (IsFenceOnStack(instruction_)) {
      builder_.CreateFence(kSeqCst);
      for (const Flag flag : kAllFlags) machine_.Forget(flag);
      return true;
    }
    if (operation_ == Operation::kLoadAddress) return LoadAddress();
    for (const Operand& operand : instruction_.operands) {
      const std::optional<Place> place = machine_.Resolve(operand);
      if (!place) return false;
      places_.push_back(*place);
    }
    if (llvm::count_if(places_, [](const Place& place) { return place.is_memory(); }) > 1)
      return false;
    if (operation_ == Operation::kExchange && places_.size() == 2 && source().is_memory())
      std::swap(places_[0], places_[1]);
    const bool updates_memory = !places_.empty() && target().is_memory() && CanBeLocked(operation_);
    if (instruction_.locked && !updates_memory) return false;
    if (places_.empty()) return RunWithoutOperands();
    if (llvm::any_of(places_,
                     [](const Place& place) { return place.kind == Place::Kind::kVector; }))
      return MoveVector();

    const bool locked =
        updates_memory && (instruction_.locked || operation_ == Operation::kExchange);
    atomic_ = locked && target().kind != Place::Kind::kOwnMemory;
    if (atomic_) builder_.CreateFence(kSeqCst);
    if (!SettleSize() || !RunWithOperands()) return false;
    if (locked) builder_.CreateFence(kSeqCst);
    return true;
  }

 private:
  using BinaryOperation = llvm::AtomicRMWInst::BinOp;

  const Place& source() const { return places_.front(); }
  Place& target() { return places_.back(); }
  llvm::Value* Read(const Place& place) { return machine_.Read(place, bits_); }
  llvm::Value* Number(int64_t value) {
    return llvm::ConstantInt::getSigned(builder_.getIntNTy(bits_), value);
  }
  llvm::Value*& flag(Flag which) { return machine_.flag(which); }

  bool IsShift() const {
    return operation_ >= Operation::kShiftLeft && operation_ <= Operation::kRotateRight;
  }
  bool IsBitTest() const {
    return operation_ >= Operation::kBitTest && operation_ <= Operation::kBitComplement;
  }
  bool Extends() const {
    return operation_ == Operation::kMoveZeroExtended || operation_ == Operation::kMoveSignExtended;
  }

  // The size comes from the suffix or from the registers, and they must agree. The type of a memory
  // operand says nothing: code often passes a char for any object.
  bool SettleSize() {
    bits_ = operation_ == Operation::kSetIf ? 8 : instruction_.bits;
    const bool source_differs = places_.size() > 1 && (IsShift() || Extends());
    for (const Place& place : llvm::drop_begin(places_, source_differs ? 1 : 0)) {
      if (!place.is_register()) continue;
      if (bits_ != 0 && bits_ != place.part.bits) return false;
      bits_ = place.part.bits;
    }
    if (bits_ == 0 && IsBitTest()) bits_ = 32;
    return bits_ != 0 && target().kind != Place::Kind::kImmediate &&
           (bits_ <= 64 || operation_ == Operation::kCompareExchangePair);
  }

  bool RunWithoutOperands() {
    using enum Operation;
    switch (operation_) {
      case kFullFence:
        builder_.CreateFence(kSeqCst);
        return true;
      case kLoadFence:
        builder_.CreateFence(llvm::AtomicOrdering::Acquire);
        return true;
      case kStoreFence:
        builder_.CreateFence(llvm::AtomicOrdering::Release);
        return true;
      case kPause:
        builder_.CreateCall(builder_.GetInsertBlock()->getModule()->getOrInsertFunction(
            "llvm.x86.sse2.pause", builder_.getVoidTy()));
        return true;
      case kSetCarry:
      case kClearCarry:
        flag(Flag::kCarry) = builder_.getInt1(operation_ == kSetCarry);
        return true;
      case kComplementCarry:
        flag(Flag::kCarry) = builder_.CreateNot(flag(Flag::kCarry));
        return true;
      case kReadTimeStampAndProcessor:
      case kReadTimeStamp:
        WritePair(kRdx, kRax, EmitTimeStamp(builder_));
        if (operation_ != kReadTimeStamp)
          machine_.Write(Place::Of({kRcx}), EmitProcessorNumber(builder_));
        return true;
      case kIdentifyProcessor:
        IdentifyProcessor();
        return true;
      default:
        return false;
    }
  }

  bool RunWithOperands() {
    using enum Operation;
    if (IsShift()) return places_.size() <= 2 && Shift();
    if (places_.size() == 1) return RunWithOneOperand();
    if (places_.size() != 2) return false;
    if (Extends()) return Extend();
    if (IsBitTest()) return !source().is_memory() && bits_ > 8 && TestBit();
    switch (operation_) {
      case kMove:
        machine_.Write(target(), Read(source()));
        return true;
      case kMoveIf:
        return target().is_register() && MoveIf();
      case kAdd:
      case kAddWithCarry:
      case kSubtract:
      case kSubtractWithBorrow:
        AddOrSubtract();
        return true;
      case kAnd:
        return Combine(BinaryOperation::And);
      case kOr:
        return Combine(BinaryOperation::Or);
      case kXor:
        return Combine(BinaryOperation::Xor);
      case kCompare:
        SetFlagsOfDifference(Read(target()), Read(source()), builder_.getFalse());
        return true;
      case kTest:
        SetFlagsOfLogic(builder_.CreateAnd(Read(target()), Read(source())));
        return true;
      case kExchange:
      case kExchangeAdd:
        return source().is_register() && Exchange();
      case kCompareExchange:
        return source().is_register() && target().is_memory() && CompareExchange();
      default:
        return false;
    }
  }

  bool RunWithOneOperand() {
    using enum Operation;
    switch (operation_) {
      case kSetIf:
        machine_.Write(target(), builder_.CreateZExt(machine_.Holds(instruction_.condition),
                                                     builder_.getInt8Ty()));
        return true;
      case kIncrement:
      case kDecrement:
        Count();
        return true;
      case kNot:
        Update(BinaryOperation::Xor, Number(-1));
        return true;
      case kNegate:
        SetFlagsOfDifference(Number(0), Negate(), builder_.getFalse());
        return true;
      case kCompareExchangePair:
        return target().is_memory() && CompareExchangePair();
      case kReadProcessor:
        machine_.Write(target(), EmitProcessorNumber(builder_));
        return target().is_register();
      case kReadRandom:
      case kReadSeed:
        machine_.Write(target(), EmitRandomBits(builder_, bits_));
        for (const Flag which : kAllFlags) flag(which) = builder_.getInt1(which == Flag::kCarry);
        return target().is_register();
      default:
        return false;
    }
  }

  // Flags

  void SetFlagsOfResult(llvm::Value* result) {
    flag(Flag::kZero) = builder_.CreateIsNull(result);
    flag(Flag::kSign) = builder_.CreateIsNeg(result);
    llvm::Value* folded = result;  // Its lowest bit becomes the parity of the lowest byte.
    for (const unsigned half : {4U, 2U, 1U})
      folded = builder_.CreateXor(folded, builder_.CreateLShr(folded, half));
    flag(Flag::kParity) = builder_.CreateNot(builder_.CreateTrunc(folded, builder_.getInt1Ty()));
  }

  void SetFlagsOfLogic(llvm::Value* result) {
    SetFlagsOfResult(result);
    flag(Flag::kCarry) = flag(Flag::kOverflow) = builder_.getFalse();
  }

  llvm::Value* Plus(llvm::Value* value, llvm::Value* carry) {
    return builder_.CreateAdd(value, builder_.CreateZExt(carry, value->getType()));
  }
  // a < b + carry, without overflow.
  llvm::Value* IsBelow(llvm::Value* a, llvm::Value* b, llvm::Value* carry) {
    return builder_.CreateSelect(carry, builder_.CreateICmpULE(a, b), builder_.CreateICmpULT(a, b));
  }
  llvm::Value* SignDiffersFromBoth(llvm::Value* value, llvm::Value* a, llvm::Value* b) {
    return builder_.CreateIsNeg(
        builder_.CreateAnd(builder_.CreateXor(value, a), builder_.CreateXor(value, b)));
  }

  void SetFlagsOfSum(llvm::Value* a, llvm::Value* b, llvm::Value* carry) {
    llvm::Value* const sum = builder_.CreateAdd(a, Plus(b, carry));
    SetFlagsOfResult(sum);
    flag(Flag::kCarry) = IsBelow(sum, a, carry);
    flag(Flag::kOverflow) = SignDiffersFromBoth(sum, a, b);
  }

  void SetFlagsOfDifference(llvm::Value* a, llvm::Value* b, llvm::Value* borrow) {
    llvm::Value* const difference = builder_.CreateSub(a, Plus(b, borrow));
    SetFlagsOfResult(difference);
    flag(Flag::kCarry) = IsBelow(a, b, borrow);
    flag(Flag::kOverflow) = SignDiffersFromBoth(a, b, difference);
  }

  // Updates. Each gives the value that the target had.

  llvm::Value* Apply(BinaryOperation how, llvm::Value* old, llvm::Value* operand) {
    switch (how) {  // clang-format off
      case BinaryOperation::Add: return builder_.CreateAdd(old, operand);
      case BinaryOperation::Sub: return builder_.CreateSub(old, operand);
      case BinaryOperation::And: return builder_.CreateAnd(old, operand);
      case BinaryOperation::Or: return builder_.CreateOr(old, operand);
      case BinaryOperation::Xor: return builder_.CreateXor(old, operand);
      default: return operand;
    }  // clang-format on
  }

  llvm::Value* Update(BinaryOperation how, llvm::Value* operand) {
    if (atomic_) return builder_.CreateAtomicRMW(how, target().value, operand, {}, kSeqCst);
    llvm::Value* const old = Read(target());
    machine_.Write(target(), Apply(how, old, operand));
    return old;
  }

  llvm::Value* UpdateIfEqual(llvm::Value* expected, llvm::Value* desired) {
    // This is how 16 bytes are loaded, and the registers then hold anything.
    if (atomic_ && operation_ == Operation::kCompareExchangePair && expected == desired) {
      llvm::LoadInst* const load =
          builder_.CreateAlignedLoad(expected->getType(), target().value, llvm::Align(bits_ / 8));
      load->setAtomic(kSeqCst);
      return load;
    }
    if (atomic_) {
      return builder_.CreateExtractValue(
          builder_.CreateAtomicCmpXchg(target().value, expected, desired, {}, kSeqCst, kSeqCst), 0);
    }
    // Without a lock, even a comparison that fails writes the old value back.
    llvm::Value* const old = Read(target());
    machine_.Write(target(),
                   builder_.CreateSelect(builder_.CreateICmpEQ(old, expected), desired, old));
    return old;
  }

  // IR has no atomic negation. A loop has the same outcomes, as its failed rounds write nothing.
  llvm::Value* Negate() {
    llvm::Value* const first = Read(target());
    if (!atomic_) {
      machine_.Write(target(), builder_.CreateNeg(first));
      return first;
    }
    llvm::BasicBlock* const before = builder_.GetInsertBlock();
    auto* const round = llvm::BasicBlock::Create(builder_.getContext(), "", before->getParent());
    auto* const after = llvm::BasicBlock::Create(builder_.getContext(), "", before->getParent());
    builder_.CreateBr(round);
    builder_.SetInsertPoint(round);
    llvm::PHINode* const guess = builder_.CreatePHI(first->getType(), 2);
    llvm::Value* const old = UpdateIfEqual(guess, builder_.CreateNeg(guess));
    guess->addIncoming(first, before);
    guess->addIncoming(old, round);
    builder_.CreateCondBr(builder_.CreateICmpEQ(old, guess), after, round);
    builder_.SetInsertPoint(after);
    return old;
  }

  // Instructions

  void AddOrSubtract() {
    using enum Operation;
    const bool carries = operation_ == kAddWithCarry || operation_ == kSubtractWithBorrow;
    llvm::Value* const carry = carries ? flag(Flag::kCarry) : builder_.getFalse();
    llvm::Value* const operand = Read(source());
    if (operation_ == kAdd || operation_ == kAddWithCarry) {
      SetFlagsOfSum(Update(BinaryOperation::Add, Plus(operand, carry)), operand, carry);
    } else {
      SetFlagsOfDifference(Update(BinaryOperation::Sub, Plus(operand, carry)), operand, carry);
    }
  }

  void Count() {
    llvm::Value* const carry = flag(Flag::kCarry);
    if (operation_ == Operation::kIncrement) {
      SetFlagsOfSum(Update(BinaryOperation::Add, Number(1)), Number(1), builder_.getFalse());
    } else {
      SetFlagsOfDifference(Update(BinaryOperation::Sub, Number(1)), Number(1), builder_.getFalse());
    }
    flag(Flag::kCarry) = carry;
  }

  bool Combine(BinaryOperation how) {
    llvm::Value* const operand = Read(source());
    SetFlagsOfLogic(Apply(how, Update(how, operand), operand));
    return true;
  }

  bool Exchange() {
    const bool adds = operation_ == Operation::kExchangeAdd;
    llvm::Value* const operand = Read(source());
    llvm::Value* const old = Update(adds ? BinaryOperation::Add : BinaryOperation::Xchg, operand);
    if (adds) SetFlagsOfSum(old, operand, builder_.getFalse());
    if (!target().is_register() || target().part != source().part) machine_.Write(source(), old);
    return true;
  }

  // A comparison that succeeds does not write the register, so it keeps its upper half.
  void WriteUnlessZero(unsigned number, llvm::Value* value) {
    const Place whole = Place::Of({number});
    if (value->getType()->isIntegerTy(32)) {
      value = builder_.CreateSelect(flag(Flag::kZero), machine_.Read(whole, 64),
                                    builder_.ToSize(value));
    }
    machine_.Write(whole, value);
  }

  bool CompareExchange() {
    llvm::Value* const expected = Read(Place::Of({kRax}));
    llvm::Value* const old = UpdateIfEqual(expected, Read(source()));
    SetFlagsOfDifference(expected, old, builder_.getFalse());
    flag(Flag::kZero) = builder_.CreateICmpEQ(old, expected);
    WriteUnlessZero(kRax, old);
    return true;
  }

  llvm::Value* ReadPair(unsigned high, unsigned low) {
    const auto widened = [this](unsigned number) {
      return builder_.CreateZExt(machine_.Read(Place::Of({number}), bits_ / 2),
                                 builder_.getIntNTy(bits_));
    };
    llvm::Value* const upper = builder_.CreateShl(widened(high), bits_ / 2);
    return builder_.CreateOr(upper, widened(low));
  }

  // The upper one, and then the lower.
  std::pair<llvm::Value*, llvm::Value*> Halves(llvm::Value* value) {
    const unsigned bits = value->getType()->getIntegerBitWidth() / 2;
    return {builder_.CreateTrunc(builder_.CreateLShr(value, bits), builder_.getIntNTy(bits)),
            builder_.CreateTrunc(value, builder_.getIntNTy(bits))};
  }

  void WritePair(unsigned high, unsigned low, llvm::Value* value) {
    const auto [upper, lower] = Halves(value);
    machine_.Write(Place::Of({high}), upper);
    machine_.Write(Place::Of({low}), lower);
  }

  bool CompareExchangePair() {
    const auto are_same = [this](unsigned a, unsigned b) {
      return machine_.Read(Place::Of({a}), 64) == machine_.Read(Place::Of({b}), 64);
    };
    llvm::Value* const expected = ReadPair(kRdx, kRax);
    llvm::Value* const old = UpdateIfEqual(
        expected, are_same(kRax, kRbx) && are_same(kRdx, kRcx) ? expected : ReadPair(kRcx, kRbx));
    flag(Flag::kZero) = builder_.CreateICmpEQ(old, expected);
    const auto [upper, lower] = Halves(old);
    WriteUnlessZero(kRdx, upper);
    WriteUnlessZero(kRax, lower);
    return true;
  }

  bool TestBit() {
    llvm::Value* const number = Read(source());
    // In a register, the bit's number is signed and may reach beyond the operand.
    if (target().is_memory() && source().is_register()) {
      llvm::Value* const word = builder_.CreateSExt(
          builder_.CreateAShr(number, llvm::Log2_32(bits_)), builder_.getInt64Ty());
      target().value = builder_.CreateGEP(number->getType(), target().value, word);
    }
    llvm::Value* const mask = builder_.CreateShl(Number(1), builder_.CreateAnd(number, bits_ - 1));
    llvm::Value* const old = operation_ == Operation::kBitTest  ? Read(target())
                             : operation_ == Operation::kBitSet ? Update(BinaryOperation::Or, mask)
                             : operation_ == Operation::kBitReset
                                 ? Update(BinaryOperation::And, builder_.CreateNot(mask))
                                 : Update(BinaryOperation::Xor, mask);
    flag(Flag::kCarry) = builder_.CreateIsNotNull(builder_.CreateAnd(old, mask));
    for (const Flag which : {Flag::kSign, Flag::kOverflow, Flag::kParity}) machine_.Forget(which);
    return true;
  }

  llvm::Value* Shifted(llvm::Value* value, llvm::Value* count) {
    llvm::Type* const type = value->getType();
    if (operation_ == Operation::kRotateLeft || operation_ == Operation::kRotateRight) {
      return builder_.CreateIntrinsic(
          operation_ == Operation::kRotateLeft ? llvm::Intrinsic::fshl : llvm::Intrinsic::fshr,
          {type}, {value, value, builder_.CreateZExt(count, type)});
    }
    // The count may exceed a narrow operand's size, which IR does not allow.
    const bool is_signed = operation_ == Operation::kShiftRightSigned;
    value = builder_.CreateIntCast(value, builder_.getInt64Ty(), is_signed);
    const auto how = operation_ == Operation::kShiftLeft ? llvm::Instruction::Shl
                     : is_signed                         ? llvm::Instruction::AShr
                                                         : llvm::Instruction::LShr;
    return builder_.CreateTrunc(builder_.CreateBinOp(how, value, builder_.ToSize(count)), type);
  }

  // Only a shift by a constant leaves flags that a translation may use.
  bool Shift() {
    if (places_.size() == 2 && source().is_memory()) return false;
    llvm::Value* const count =
        builder_.CreateAnd(places_.size() == 1 ? builder_.getInt8(1) : machine_.Read(source(), 8),
                           bits_ == 64 ? 63 : 31);
    llvm::Value* const old = Read(target());
    llvm::Value* const result = Shifted(old, count);
    machine_.Write(target(), result);
    const auto* const constant = llvm::dyn_cast<llvm::ConstantInt>(count);
    if (constant != nullptr && constant->isZero()) return true;
    for (const Flag which : kAllFlags) machine_.Forget(which);
    if (constant == nullptr || constant->getZExtValue() >= bits_ ||
        operation_ >= Operation::kRotateLeft) {
      return true;
    }
    SetFlagsOfResult(result);
    const uint64_t last_out = operation_ == Operation::kShiftLeft ? bits_ - constant->getZExtValue()
                                                                  : constant->getZExtValue() - 1;
    flag(Flag::kCarry) =
        builder_.CreateTrunc(builder_.CreateLShr(old, last_out), builder_.getInt1Ty());
    return true;
  }

  bool Extend() {
    const unsigned from = source().is_register() ? source().part.bits : instruction_.source_bits;
    if (from == 0 || from >= bits_ || !target().is_register()) return false;
    machine_.Write(target(),
                   builder_.CreateIntCast(machine_.Read(source(), from), builder_.getIntNTy(bits_),
                                          operation_ == Operation::kMoveSignExtended));
    return true;
  }

  bool MoveIf() {
    llvm::Value* const value = Read(source());
    llvm::Value* const holds = machine_.Holds(instruction_.condition);
    machine_.Write(target(), builder_.CreateSelect(holds, value, Read(target())));
    return true;
  }

  // An aligned move of 16 bytes is atomic on every processor that has AVX.
  bool MoveVector() {
    const bool moves_all = operation_ == Operation::kMoveAlignedVector;
    bits_ = moves_all ? 128 : instruction_.bits;
    const auto fits = [&](const Place& place) {
      return place.kind != Place::Kind::kImmediate &&
             (!place.is_register() || place.part.bits == bits_);
    };
    if (places_.size() != 2 || !llvm::all_of(places_, fits) ||
        !(moves_all || (operation_ == Operation::kMove && bits_ == 64))) {
      return false;
    }
    machine_.Write(target(), Read(source()));
    return true;
  }

  bool LoadAddress() {
    if (instruction_.locked || instruction_.operands.size() != 2) return false;
    const std::optional<Place> result = machine_.Resolve(instruction_.operands[1]);
    if (!result || !result->is_register()) return false;
    Operand operand = instruction_.operands[0];
    // The lower half of a sum depends only on the lower halves of its terms.
    if (auto* const memory = std::get_if<Memory>(&operand); memory && result->part.bits <= 32) {
      for (Memory::Part* const part : {&memory->base, &memory->index}) {
        if (auto* const named = std::get_if<Register>(part)) named->bits = 64;
        if (auto* const placeholder = std::get_if<Placeholder>(part)) placeholder->modifier = 'q';
      }
    }
    const std::optional<Place> place = machine_.Resolve(operand);
    if (!place || !place->is_memory()) return false;
    machine_.Write(*result,
                   builder_.CreatePtrToInt(place->value, builder_.getIntNTy(result->part.bits)));
    return true;
  }

  // Beside rdtsc, cpuid serves as a fence. It stays the real instruction.
  void IdentifyProcessor() {
    constexpr std::array<unsigned, 4> kResults = {kRax, kRbx, kRcx, kRdx};
    llvm::Type* const word = builder_.getInt32Ty();
    auto* const type =
        llvm::FunctionType::get(llvm::StructType::get(word, word, word, word), {word, word}, false);
    builder_.CreateFence(kSeqCst);
    llvm::Value* const results = builder_.CreateCall(
        type, llvm::InlineAsm::get(type, "cpuid", "={ax},={bx},={cx},={dx},0,2", false),
        {machine_.Read(Place::Of({kRax}), 32), machine_.Read(Place::Of({kRcx}), 32)});
    for (unsigned i = 0; i < kResults.size(); ++i)
      machine_.Write(Place::Of({kResults[i]}), builder_.CreateExtractValue(results, i));
  }

  Machine& machine_;
  HookBuilder& builder_;
  const Instruction& instruction_;
  const Operation operation_;
  llvm::SmallVector<Place, 2> places_;
  unsigned bits_ = 0;
  bool atomic_ = false;  // Whether it updates shared memory in one step.
};

}  // namespace

bool Execute(Machine& machine, const Instruction& instruction) {
  return InstructionRun(machine, instruction).Run();
}

}  // namespace qqc::instrument::x86
