// Each operand whose register is the compiler's choice gets a register of its own. That is one of
// the allocations that its constraints allow, whether or not it is an early clobber.
#include "harness/instrument/assembly_operands.h"

#include <llvm/IR/Constants.h>
#include <llvm/IR/InlineAsm.h>
#include <llvm/IR/IntrinsicInst.h>

namespace qqc::instrument::x86 {
namespace {

// Whether `call` is assembly that has `use` as a memory operand, and cannot take its address.
bool OnlyAccesses(const llvm::CallBase& call, const llvm::Use& use) {
  const auto* const assembly = llvm::dyn_cast<llvm::InlineAsm>(call.getCalledOperand());
  return assembly != nullptr && call.getParamElementType(call.getArgOperandNo(&use)) != nullptr &&
         !llvm::StringRef(assembly->getAsmString()).contains_insensitive("lea");
}

// Whether it points into a local whose address goes nowhere.
bool IsUnsharedLocal(const llvm::Value& pointer) {
  const llvm::Value* const local = pointer.stripInBoundsOffsets();
  if (!llvm::isa<llvm::AllocaInst>(local)) return false;
  for (llvm::SmallVector<const llvm::Value*> derived = {local}; !derived.empty();) {
    for (const llvm::Use& use : derived.pop_back_val()->uses()) {
      const llvm::User* const user = use.getUser();
      const auto* const call = llvm::dyn_cast<llvm::CallBase>(user);
      if (llvm::isa<llvm::GetElementPtrInst>(user)) {
        derived.push_back(user);
      } else if (!llvm::isa<llvm::LoadInst, llvm::LifetimeIntrinsic, llvm::MemIntrinsic>(user) &&
                 !(llvm::isa<llvm::StoreInst>(user) && use.getOperandNo() == 1) &&
                 !(call != nullptr && OnlyAccesses(*call, use))) {
        return false;
      }
    }
  }
  return true;
}

// "{eax}" gives "eax".
std::string_view InsideBraces(std::string_view code) {
  return code.starts_with('{') ? code.substr(1, code.size() - 2) : "";
}

bool AcceptsConstant(std::string_view code, const llvm::APInt& constant) {
  if (code.size() != 1 || constant.getBitWidth() > 64) return false;
  const uint64_t value = constant.getZExtValue();
  switch (code[0]) {  // clang-format off
    case 'i': case 'n': case 'X': return true;
    case 'e': return constant.isSignedIntN(32);
    case 'Z': return constant.isIntN(32);
    case 'I': return value < 32;
    case 'J': return value < 64;
    case 'K': return constant.isSignedIntN(8);
    case 'L': return value == UINT8_MAX || value == UINT16_MAX || value == UINT32_MAX;
    case 'M': return value < 4;
    case 'N': return value < 256;
    case 'O': return value < 128;
    default: return false;
  }  // clang-format on
}

// The letters of one constraint.
class Codes {
 public:
  explicit Codes(const llvm::InlineAsm::ConstraintInfo& constraint)
      : codes_(constraint.isMultipleAlternative ? constraint.multipleAlternatives.front().Codes
                                                : constraint.Codes) {}

  bool HasAnyOf(std::string_view letters) const {
    return llvm::any_of(codes_, [letters](const std::string& code) {
      return code.size() == 1 && letters.find(code[0]) != letters.npos;
    });
  }
  bool Accepts(const llvm::Value* value) const {
    const auto* const constant = llvm::dyn_cast_or_null<llvm::ConstantInt>(value);
    return constant != nullptr && llvm::any_of(codes_, [constant](const std::string& code) {
             return AcceptsConstant(code, constant->getValue());
           });
  }
  std::string_view Only() const { return codes_.size() == 1 ? codes_.front() : std::string_view(); }
  bool AllowsGeneralRegister() const {
    return HasAnyOf("rqQRlpAX") || llvm::any_of(codes_, [](const std::string& code) {
             return RegisterNamed(InsideBraces(code)).has_value();
           });
  }
  // The output that this input shares its place with.
  std::optional<size_t> TiedTo() const { return ParseNumber(Only()); }

 private:
  const std::vector<std::string>& codes_;
};

// Sets the kind of an operand that is not tied, and what goes with that kind.
void ChoosePlace(const Codes& codes, bool is_tied_to, unsigned bits, BoundOperand& operand) {
  using enum BoundOperand::Kind;
  const std::string_view name = InsideBraces(codes.Only());
  const bool allows_register = codes.AllowsGeneralRegister() || codes.HasAnyOf("xv");
  const bool fits_register = bits == 1 || (bits >= 8 && bits <= 64 && llvm::isPowerOf2_32(bits));
  if (operand.address != nullptr && codes.HasAnyOf("moVX") && !(is_tied_to && allows_register)) {
    operand.kind = kMemory;
    operand.may_be_copied = allows_register;
  } else if (name.starts_with("@cc")) {
    const std::optional<Condition> condition = ConditionNamed(name.substr(3));
    operand.kind = condition ? kCondition : kUnsupported;
    operand.condition = condition.value_or(Condition::kOverflow);
  } else if (codes.Only() == "A") {
    operand.kind = bits == 128 ? kRegisterPair : fits_register ? kRegister : kUnsupported;
    operand.number = kRax;
  } else if (const std::optional<Register> fixed = RegisterNamed(name)) {
    if (fits_register && !fixed->high && fixed->number != kRsp) operand.kind = kRegister;
    operand.number = fixed->number;
  } else if (fits_register && operand.value != nullptr &&
             (codes.Accepts(operand.value) ||
              (!allows_register && codes.HasAnyOf("ineZIJKLMNO")))) {
    operand.kind = kImmediate;
  } else if (fits_register && codes.AllowsGeneralRegister()) {
    operand.kind = kRegister;
  } else if (codes.HasAnyOf("xv") && (bits == 32 || bits == 64 || bits == 128)) {
    operand.kind = kVector;
  }
}

// 0 for a type that is no plain run of bits.
unsigned BitsOfType(llvm::Type* type, const llvm::DataLayout& layout) {
  const bool is_plain =
      type->isIntOrIntVectorTy() || type->isFPOrFPVectorTy() || type->isPointerTy();
  return is_plain ? static_cast<unsigned>(layout.getTypeSizeInBits(type)) : 0;
}

}  // namespace

BoundOperands BindOperands(const llvm::CallBase& statement) {
  using enum BoundOperand::Kind;
  const auto constraints =
      llvm::cast<llvm::InlineAsm>(statement.getCalledOperand())->ParseConstraints();
  BoundOperands bound;
  unsigned arguments = 0;
  unsigned results = 0;
  unsigned labels = 0;
  for (const llvm::InlineAsm::ConstraintInfo& constraint : constraints) {
    const Codes codes(constraint);
    if (constraint.Type == llvm::InlineAsm::isClobber) {
      if (const auto clobbered = RegisterNamed(InsideBraces(codes.Only())))
        bound.declared[clobbered->number] = clobbered->number != kRsp;
      continue;
    }
    const auto index = static_cast<unsigned>(bound.placeholders.size());
    BoundOperand& operand = bound.placeholders.emplace_back();
    if (constraint.Type == llvm::InlineAsm::isLabel) {
      operand = {.kind = kLabel, .number = ++labels};
      continue;
    }
    operand.is_output = constraint.Type == llvm::InlineAsm::isOutput;
    operand.number = kRegisterCount + index;
    if (constraint.isIndirect) {
      operand.type = statement.getParamElementType(arguments);
      operand.address = statement.getArgOperand(arguments++);
    } else if (operand.is_output) {
      llvm::Type* const all = statement.getType();
      operand.type = all->isStructTy() ? all->getStructElementType(results++) : all;
    } else {
      operand.value = statement.getArgOperand(arguments++);
      operand.type = operand.value->getType();
    }

    const unsigned bits = BitsOfType(operand.type, statement.getDataLayout());
    if (const std::optional<size_t> tied = codes.TiedTo()) {
      const BoundOperand& output = bound.placeholders[*tied];
      const bool fits = output.kind == kMemory
                            ? operand.address != nullptr
                            : bits != 0 && (bits <= 64 || output.kind != kRegister);
      operand.kind = fits ? output.kind : kUnsupported;
      operand.number = output.number;
    } else {
      const bool is_tied_to = llvm::any_of(
          constraints, [index](const auto& other) { return Codes(other).TiedTo() == index; });
      ChoosePlace(codes, is_tied_to, bits, operand);
    }
    if (operand.address != nullptr) {
      operand.storage =
          IsUnsharedLocal(*operand.address) ? Storage::kPrivateMemory : Storage::kSharedMemory;
      if (operand.address->getType()->getPointerAddressSpace() != 0) operand.kind = kUnsupported;
    }
    if (operand.kind == kRegisterPair) bound.declared[kRdx] = true;
    if ((operand.kind == kRegister || operand.kind == kRegisterPair) &&
        operand.number < kRegisterCount) {
      bound.declared[operand.number] = true;
    }
  }
  return bound;
}

}  // namespace qqc::instrument::x86
