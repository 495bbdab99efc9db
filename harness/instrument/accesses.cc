#include "harness/instrument/accesses.h"

#include <llvm/Analysis/ValueTracking.h>

#include "harness/instrument/vectors.h"

namespace qqc::instrument {
namespace {

// Memory that is never written: a constant, or a table of virtual functions.
bool IsConstantMemory(const llvm::Value* pointer) {
  const llvm::Value* const object = llvm::getUnderlyingObject(pointer);
  if (const auto* const global = llvm::dyn_cast<llvm::GlobalVariable>(object))
    return global->isConstant();
  const auto* const load = llvm::dyn_cast<llvm::LoadInst>(object);
  const llvm::MDNode* const type =
      load != nullptr ? load->getMetadata(llvm::LLVMContext::MD_tbaa) : nullptr;
  return type != nullptr && type->isTBAAVtableAccess();
}

// Virtual threads take turns with one errno, and each finds its own value there.
bool IsErrno(const llvm::Value* pointer) {
  const auto* const call = llvm::dyn_cast<llvm::CallBase>(pointer);
  return call != nullptr && call->getCalledOperand()->getName() == "__errno_location";
}

bool StoresVirtualTable(const llvm::StoreInst& store) {
  const llvm::MDNode* const type = store.getMetadata(llvm::LLVMContext::MD_tbaa);
  const llvm::Value* const value = store.getValueOperand();
  return value->getType()->isPointerTy() &&
         ((type != nullptr && type->isTBAAVtableAccess()) ||
          llvm::getUnderlyingObject(value)->getName().starts_with("_ZTV"));
}

// What -ftrivial-auto-var-init adds, which the program that ships does not do.
bool ClearsNewLocal(const llvm::Instruction& instruction) {
  const llvm::MDNode* const notes = instruction.getMetadata(llvm::LLVMContext::MD_annotation);
  return notes != nullptr && llvm::any_of(notes->operands(), [](const llvm::MDOperand& note) {
           return note.equalsStr("auto-init");
         });
}

void CallPlainHook(HookBuilder& builder, const char* verb, llvm::Value* pointer, uint64_t size) {
  constexpr uint64_t kWidestWithOwnHook = 16;
  if (llvm::isPowerOf2_64(size) && size <= kWidestWithOwnHook) {
    builder.Hook(verb + llvm::Twine(size), {pointer, builder.Source()});
  } else {
    builder.Hook(verb, {pointer, builder.getInt64(size), builder.Source()});
  }
}

}  // namespace

void AccessInstrumenter::Instrument(llvm::Instruction& instruction) {
  HookBuilder builder(&instruction);
  if (auto* const load = llvm::dyn_cast<llvm::LoadInst>(&instruction)) {
    // A bool that was never written must not be assumed to be 0 or 1.
    load->setMetadata(llvm::LLVMContext::MD_range, nullptr);
    Read(builder, load->getPointerOperand(), load->getType(), load->isVolatile());
  } else if (auto* const store = llvm::dyn_cast<llvm::StoreInst>(&instruction)) {
    Write(builder, *store);
  } else if (auto* const copy = llvm::dyn_cast<llvm::MemIntrinsic>(&instruction)) {
    CopyOrFill(builder, *copy);
  } else if (auto* const intrinsic = llvm::dyn_cast<llvm::IntrinsicInst>(&instruction)) {
    InstrumentVectorAccess(builder, *intrinsic);
  } else if (auto* const call = llvm::dyn_cast<llvm::CallBase>(&instruction)) {
    // The code generator copies these.
    for (unsigned i = 0; i < call->arg_size(); ++i) {
      if (call->isByValArgument(i))
        Read(builder, call->getArgOperand(i), call->getParamByValType(i), false);
    }
  }
}

// An address in a segment, such as fs:0x10, means nothing to a hook.
bool AccessInstrumenter::IsShared(const llvm::Value* pointer) const {
  return pointer->getType()->getPointerAddressSpace() == 0 && !locals_.IsPrivate(pointer) &&
         !IsErrno(pointer);
}

bool AccessInstrumenter::WritePrivately(HookBuilder& builder, llvm::Value* pointer,
                                        llvm::Value* size) {
  if (pointer->getType() != builder.getPtrTy()) return true;
  if (IsShared(pointer) && !ClearsNewLocal(*builder.GetInsertPoint())) return false;
  if (loops_.Contain(*builder.GetInsertBlock())) {
    builder.Hook("write_private", {pointer, size});
    locals_.Reveal(pointer);
  }
  return true;
}

void AccessInstrumenter::Read(HookBuilder& builder, llvm::Value* pointer, llvm::Type* type,
                              bool is_volatile) {
  if (!IsShared(pointer) || IsConstantMemory(pointer)) return;
  const uint64_t size = builder.SizeOf(type);
  if (!is_volatile) return CallPlainHook(builder, "read", pointer, size);
  builder.Hook("read_volatile", {pointer, builder.getInt64(size), builder.Source()});
}

void AccessInstrumenter::Write(HookBuilder& builder, llvm::StoreInst& store) {
  llvm::Value* const pointer = store.getPointerOperand();
  llvm::Value* const value = store.getValueOperand();
  const uint64_t size = builder.SizeOf(value->getType());
  if (WritePrivately(builder, pointer, builder.getInt64(size))) return;
  if (store.isVolatile()) {
    const bool fits = size <= sizeof(uint64_t) && !value->getType()->isAggregateType() &&
                      !value->getType()->isVectorTy();
    builder.Hook("write_volatile",
                 {pointer, builder.getInt64(size), builder.Source(), builder.getInt8(fits ? 1 : 0),
                  fits ? builder.ToSize(builder.ToBits(value)) : builder.getInt64(0)});
  } else if (StoresVirtualTable(store)) {
    builder.Hook("write_virtual_table", {pointer, value, builder.Source()});
  } else {
    CallPlainHook(builder, "write", pointer, size);
  }
}

// A copy's hook makes the copy itself, so that it can be torn.
void AccessInstrumenter::CopyOrFill(HookBuilder& builder, llvm::MemIntrinsic& call) {
  llvm::Value* const to = call.getRawDest();
  llvm::Value* const size = builder.ToSize(call.getLength());
  auto* const copy = llvm::dyn_cast<llvm::MemTransferInst>(&call);
  llvm::Value* const from = copy != nullptr ? copy->getRawSource() : nullptr;
  if (to->getType() != builder.getPtrTy() || (from != nullptr && from->getType() != to->getType()))
    return;
  const bool writes_shared = !WritePrivately(builder, to, size);
  const bool reads_shared = from != nullptr && IsShared(from) && !IsConstantMemory(from);
  if (!writes_shared && !reads_shared) return;
  if (copy == nullptr) {
    builder.Hook("fill",
                 {to, llvm::cast<llvm::MemSetInst>(call).getValue(), size, builder.Source()});
  } else {
    const int flags = (reads_shared ? protocol::kCopiesFromShared : 0) |
                      (writes_shared ? protocol::kCopiesToShared : 0) |
                      (call.isVolatile() ? protocol::kCopiesVolatile : 0);
    builder.Hook("copy",
                 {to, from, size, builder.Source(), builder.getInt8(static_cast<uint8_t>(flags))});
  }
  call.eraseFromParent();
}

}  // namespace qqc::instrument
