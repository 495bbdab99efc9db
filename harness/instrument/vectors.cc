#include "harness/instrument/vectors.h"

#include <array>

namespace qqc::instrument {
namespace {

// Where an intrinsic has its operands.
struct VectorAccess {
  static constexpr int kAbsent = -1;

  llvm::StringLiteral prefix;
  int address = 0;  // A pointer, or one for each lane.
  int mask = kAbsent;
  int stored = kAbsent;
  int indices = kAbsent;   // They are multiplied by the last operand.
  bool is_packed = false;  // The lanes that are on lie next to each other.
};

constexpr auto kVectorAccesses = std::to_array<VectorAccess>({
    {.prefix = "llvm.masked.load.", .mask = 2},
    {.prefix = "llvm.masked.gather.", .mask = 2},
    {.prefix = "llvm.masked.store.", .address = 1, .mask = 3, .stored = 0},
    {.prefix = "llvm.masked.scatter.", .address = 1, .mask = 3, .stored = 0},
    {.prefix = "llvm.masked.expandload.", .mask = 1, .is_packed = true},
    {.prefix = "llvm.masked.compressstore.",
     .address = 1,
     .mask = 2,
     .stored = 0,
     .is_packed = true},
    {.prefix = "llvm.x86.sse2.maskmov.dqu", .address = 2, .mask = 1, .stored = 0},
    {.prefix = "llvm.x86.sse3.ldu.dq"},
    {.prefix = "llvm.x86.avx.ldu.dq"},
    {.prefix = "llvm.x86.avx.maskload.", .mask = 1},
    {.prefix = "llvm.x86.avx2.maskload.", .mask = 1},
    {.prefix = "llvm.x86.avx.maskstore.", .mask = 1, .stored = 2},
    {.prefix = "llvm.x86.avx2.maskstore.", .mask = 1, .stored = 2},
    {.prefix = "llvm.x86.avx2.gather.", .address = 1, .mask = 3, .indices = 2},
    {.prefix = "llvm.x86.avx512.mask.gather", .address = 1, .mask = 3, .indices = 2},
    {.prefix = "llvm.x86.avx512.mask.scatter", .mask = 1, .stored = 3, .indices = 2},
});

// These take an address, and change nothing that a program can see.
constexpr std::array<llvm::StringLiteral, 4> kCacheHints = {"clflush", "clwb", "cldemote", "mxcsr"};

unsigned LanesOf(const llvm::Value& vector) {
  return llvm::cast<llvm::FixedVectorType>(vector.getType())->getNumElements();
}

void InstrumentLanes(HookBuilder& builder, llvm::IntrinsicInst& call, const VectorAccess& access) {
  const auto operand = [&](int index) {
    return index == VectorAccess::kAbsent ? nullptr
                                          : call.getArgOperand(static_cast<unsigned>(index));
  };
  llvm::Value* const base = operand(access.address);
  llvm::Value* const mask = operand(access.mask);
  llvm::Value* const indices = operand(access.indices);
  llvm::Value* const stored = operand(access.stored);
  const llvm::Value& data = stored != nullptr ? *stored : call;
  const uint64_t lane_size = builder.SizeOf(data.getType()->getScalarType());
  const unsigned lanes = std::min(LanesOf(data), LanesOf(indices != nullptr ? *indices : data));
  llvm::Value* offset = builder.getInt64(0);
  for (unsigned lane = 0; lane < lanes; ++lane) {
    llvm::Value* size = builder.getInt64(lane_size);
    if (mask != nullptr) {
      // The top bit says whether the lane is on.
      llvm::Value* const bits = builder.ToBits(builder.CreateExtractElement(mask, lane));
      size = builder.CreateSelect(builder.CreateIsNeg(bits), size, builder.getInt64(0));
    }
    if (indices != nullptr) {
      offset = builder.CreateMul(
          builder.CreateSExt(builder.CreateExtractElement(indices, lane), builder.getInt64Ty()),
          builder.ToSize(call.getArgOperand(call.arg_size() - 1)));
    }
    llvm::Value* const address = base->getType()->isVectorTy()
                                     ? builder.CreateExtractElement(base, lane)
                                     : builder.CreatePtrAdd(base, offset);
    builder.Hook(stored != nullptr ? "write" : "read", {address, size, builder.Source()});
    offset = builder.CreateAdd(offset, access.is_packed ? size : builder.getInt64(lane_size));
  }
}

}  // namespace

void InstrumentVectorAccess(HookBuilder& builder, llvm::IntrinsicInst& call) {
  const llvm::StringRef name = call.getCalledFunction()->getName();
  for (const VectorAccess& access : kVectorAccesses) {
    if (name.starts_with(access.prefix)) return InstrumentLanes(builder, call, access);
  }
  const bool takes_address =
      llvm::any_of(call.args(), [](const llvm::Use& use) { return use->getType()->isPointerTy(); });
  const bool is_hint =
      llvm::any_of(kCacheHints, [&](llvm::StringRef hint) { return name.contains(hint); });
  if (name.starts_with("llvm.x86.") && takes_address && !is_hint)
    builder.Hook("unseen_intrinsic", {builder.CreateGlobalString(name)});
}

}  // namespace qqc::instrument
