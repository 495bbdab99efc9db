#include "harness/instrument/assembly_machine.h"

#include <llvm/IR/Module.h>

namespace qqc::instrument::x86 {

Machine::Machine(HookBuilder& builder, const BoundOperands& operands)
    : builder_(builder), operands_(operands) {
  unknown_flag_ = MakeUnknown(builder.getInt1Ty());
  state_.assign(kAllFlags.size(), unknown_flag_);
  // What the statement owns and has not set may hold anything, and so may hold zero.
  for (unsigned number = 0; number < kRegisterCount; ++number)
    state_.push_back(operands.declared[number] ? builder.getInt64(0)
                                               : MakeUnknown(builder.getInt64Ty()));
  for (const BoundOperand& operand : operands.placeholders)
    state_.push_back(builder.getIntN(operand.kind == BoundOperand::Kind::kVector ? 128 : 64, 0));
  for (const BoundOperand& operand : operands.placeholders) {
    if (!operand.is_output) LoadInput(operand);
  }
}

llvm::Value* Machine::MakeUnknown(llvm::Type* type) {
  return unknowns_.emplace_back(builder_.CreateFreeze(llvm::PoisonValue::get(type)));
}

void Machine::LoadInput(const BoundOperand& input) {
  using enum BoundOperand::Kind;
  if (input.kind != kRegister && input.kind != kRegisterPair && input.kind != kVector) return;
  llvm::Value* value = input.value;
  if (value == nullptr)
    value = builder_.CreateAlignedLoad(input.type, input.address, llvm::Align());
  // A variable that was never set is some value to the processor, and the same one at each use.
  if (llvm::isa<llvm::UndefValue>(value)) value = llvm::Constant::getNullValue(input.type);
  value = builder_.ToBits(value);
  if (input.kind == kRegisterPair) {
    value = builder_.CreateZExt(value, builder_.getInt128Ty());
    whole(kRdx) = builder_.ToSize(builder_.CreateLShr(value, 64));
  }
  whole(input.number) = builder_.CreateZExtOrTrunc(value, whole(input.number)->getType());
}

llvm::Value* Machine::ValueOfOutput(const BoundOperand& output) {
  const bool is_condition = output.kind == BoundOperand::Kind::kCondition;
  llvm::Value* value = is_condition ? Holds(output.condition) : whole(output.number);
  if (output.kind == BoundOperand::Kind::kRegisterPair) {
    llvm::Type* const pair = builder_.getInt128Ty();
    value = builder_.CreateOr(builder_.CreateShl(builder_.CreateZExt(whole(kRdx), pair), 64),
                              builder_.CreateZExt(value, pair));
  }
  const auto bits = static_cast<unsigned>(builder_.layout().getTypeSizeInBits(output.type));
  return builder_.FromBits(builder_.CreateZExtOrTrunc(value, builder_.getIntNTy(bits)),
                           output.type);
}

llvm::SmallVector<llvm::Value*> Machine::TakeOutputs() {
  llvm::SmallVector<llvm::Value*> results;
  for (const BoundOperand& operand : operands_.placeholders) {
    if (!operand.is_output || operand.kind == BoundOperand::Kind::kMemory) continue;
    if (operand.address != nullptr) {
      builder_.CreateAlignedStore(ValueOfOutput(operand), operand.address, llvm::Align());
    } else {
      results.push_back(ValueOfOutput(operand));
    }
  }
  return results;
}

std::optional<Place> Machine::Resolve(const Operand& operand) {
  if (const auto* const part = std::get_if<Register>(&operand)) return Place::Of(*part);
  if (const auto* const immediate = std::get_if<Immediate>(&operand)) {
    return Place{.kind = Place::Kind::kImmediate,
                 .value = builder_.getInt64(static_cast<uint64_t>(immediate->value))};
  }
  if (const auto* const placeholder = std::get_if<Placeholder>(&operand))
    return ResolvePlaceholder(*placeholder);
  if (const auto* const memory = std::get_if<Memory>(&operand)) return ResolveMemory(*memory);
  return std::nullopt;
}

std::optional<Place> Machine::ResolvePlaceholder(Placeholder placeholder) {
  using enum BoundOperand::Kind;
  if (placeholder.index >= operands_.placeholders.size()) return std::nullopt;
  const BoundOperand& operand = operands_.placeholders[placeholder.index];
  const char modifier = placeholder.modifier;
  if (operand.kind == kVector && (modifier == 0 || modifier == 'x'))
    return Place{Place::Kind::kVector, {operand.number, 128}};

  Register part = {.number = operand.number, .high = modifier == 'h'};
  switch (modifier) {  // clang-format off
    case 0: part.bits = 0; break;
    case 'b': case 'h': part.bits = 8; break;
    case 'w': part.bits = 16; break;
    case 'k': part.bits = 32; break;
    case 'q': part.bits = 64; break;
    default: return std::nullopt;
  }  // clang-format on
  if (operand.kind == kRegister) {
    if (part.bits == 0) part.bits = static_cast<unsigned>(8 * builder_.SizeOf(operand.type));
    return Place::Of(part);
  }
  if (operand.kind == kImmediate) {
    llvm::Value* const bits = builder_.ToBits(operand.value);
    const bool is_signed = !bits->getType()->isIntegerTy(1);
    return Place{.kind = Place::Kind::kImmediate,
                 .value = builder_.CreateIntCast(bits, builder_.getInt64Ty(), is_signed)};
  }
  if (operand.kind != kMemory) return std::nullopt;
  return Place{.kind = operand.storage == Storage::kPrivateMemory ? Place::Kind::kOwnMemory
                       : operand.may_be_copied                    ? Place::Kind::kPlainMemory
                                                                  : Place::Kind::kMemory,
               .value = operand.address};
}

// Null unless it is a whole register. Half of one would make the address 32 bits wide.
llvm::Value* Machine::ValueOfPart(const Memory::Part& part) {
  const auto* const named = std::get_if<Register>(&part);
  const std::optional<Place> place =
      named != nullptr ? Place::Of(*named) : ResolvePlaceholder(std::get<Placeholder>(part));
  return place && place->is_register() && place->part.bits == 64 ? Read(*place, 64) : nullptr;
}

std::optional<Place> Machine::ResolveMemory(const Memory& memory) {
  const bool has_base = memory.base != Memory::Part();
  const bool has_index = memory.index != Memory::Part();
  Place place = {.kind = Place::Kind::kMemory};
  llvm::Value* offset = builder_.getInt64(static_cast<uint64_t>(memory.offset));
  if (memory.displacement) {
    const std::optional<Place> start = ResolvePlaceholder({*memory.displacement});
    if (start && start->is_memory() && !has_base && !has_index) {
      place = *start;
    } else if (start && start->kind == Place::Kind::kImmediate) {
      offset = builder_.CreateAdd(offset, start->value);
    } else {
      return std::nullopt;
    }
  }
  if (!memory.symbol.empty()) {
    llvm::GlobalValue* const global =
        builder_.GetInsertBlock()->getModule()->getNamedValue(memory.symbol);
    if (global == nullptr || global->isThreadLocal()) return std::nullopt;
    place.value = global;
  }
  if (has_base) {
    llvm::Value* const base = ValueOfPart(memory.base);
    if (base == nullptr) return std::nullopt;
    if (place.value == nullptr) {
      place.value = builder_.CreateIntToPtr(base, builder_.getPtrTy());
    } else {
      offset = builder_.CreateAdd(offset, base);
    }
  }
  if (has_index) {
    llvm::Value* const index = ValueOfPart(memory.index);
    if (index == nullptr) return std::nullopt;
    // Either register may be the pointer, so the address must not seem to derive from the base.
    offset = builder_.CreateAdd(
        offset, builder_.CreateMul(index, builder_.getInt64(static_cast<uint64_t>(memory.scale))));
    if (place.value != nullptr) offset = builder_.CreateAdd(offset, builder_.ToBits(place.value));
    place.value = nullptr;
  }
  place.value = place.value != nullptr ? builder_.CreatePtrAdd(place.value, offset)
                                       : builder_.CreateIntToPtr(offset, builder_.getPtrTy());
  return place;
}

llvm::Value* Machine::Read(const Place& place, unsigned bits) {
  llvm::Type* const type = builder_.getIntNTy(bits);
  if (place.kind == Place::Kind::kImmediate) return builder_.CreateTrunc(place.value, type);
  if (!place.is_memory()) {
    llvm::Value* const value = whole(place.part.number);
    return builder_.CreateTrunc(place.part.high ? builder_.CreateLShr(value, 8) : value, type);
  }
  if (place.kind != Place::Kind::kMemory)
    return builder_.CreateAlignedLoad(type, place.value, llvm::Align());
  llvm::LoadInst* const load = builder_.CreateAlignedLoad(type, place.value, llvm::Align(bits / 8));
  load->setAtomic(llvm::AtomicOrdering::Acquire);
  return load;
}

void Machine::Write(const Place& place, llvm::Value* value) {
  const unsigned bits = value->getType()->getIntegerBitWidth();
  if (place.kind == Place::Kind::kMemory) {
    builder_.CreateAlignedStore(value, place.value, llvm::Align(bits / 8))
        ->setAtomic(llvm::AtomicOrdering::Release);
    return;
  }
  if (place.is_memory()) {
    builder_.CreateAlignedStore(value, place.value, llvm::Align());
    return;
  }
  const unsigned number = place.part.number;
  overwrote_undeclared_register_ |= number < kRegisterCount && !operands_.declared[number];
  llvm::Value*& target = whole(number);
  value = builder_.CreateZExt(value, target->getType());
  // A write of 32 bits or more clears the rest of the register, and a narrower one keeps it.
  if (bits < 32) {
    const unsigned shift = place.part.high ? 8 : 0;
    const uint64_t mask = ((uint64_t{1} << bits) - 1) << shift;
    value = builder_.CreateOr(builder_.CreateAnd(target, ~mask), builder_.CreateShl(value, shift));
  }
  target = value;
}

llvm::Value* Machine::Holds(Condition condition) {
  const auto is_less = [this] {
    return builder_.CreateXor(flag(Flag::kSign), flag(Flag::kOverflow));
  };
  switch (condition) {  // clang-format off
    case Condition::kOverflow: return flag(Flag::kOverflow);
    case Condition::kBelow: return flag(Flag::kCarry);
    case Condition::kZero: return flag(Flag::kZero);
    case Condition::kBelowOrEqual: return builder_.CreateOr(flag(Flag::kCarry), flag(Flag::kZero));
    case Condition::kSign: return flag(Flag::kSign);
    case Condition::kParity: return flag(Flag::kParity);
    case Condition::kLess: return is_less();
    case Condition::kLessOrEqual: return builder_.CreateOr(is_less(), flag(Flag::kZero));
    default:  // clang-format on
      return builder_.CreateNot(
          Holds(static_cast<Condition>(static_cast<unsigned>(condition) ^ 1)));
  }
}

llvm::Value* EmitTimeStamp(HookBuilder& builder) {
  return builder.Hook("read_time_stamp", {}, builder.getInt64Ty());
}

llvm::Value* EmitProcessorNumber(HookBuilder& builder) {
  return builder.Hook("read_processor_number", {}, builder.getInt32Ty());
}

llvm::Value* EmitRandomBits(HookBuilder& builder, unsigned bits) {
  return builder.CreateTrunc(builder.Hook("read_random", {}, builder.getInt64Ty()),
                             builder.getIntNTy(bits));
}

}  // namespace qqc::instrument::x86
