// What an asm statement may do besides computing in registers. This decides whether it needs
// translating, and what a pass is worth if it cannot be translated.
#ifndef QQC_HARNESS_INSTRUMENT_ASSEMBLY_EFFECTS_H_
#define QQC_HARNESS_INSTRUMENT_ASSEMBLY_EFFECTS_H_

#include <cstdint>
#include <span>

#include "harness/instrument/assembly_syntax.h"

namespace qqc::instrument::x86 {

// Where the value of a placeholder is.
enum class Storage : uint8_t {
  kNoMemory,
  kPrivateMemory,  // A local that no other thread can know of.
  kSharedMemory,
};

// From the least to the most serious.
enum class Effect : uint8_t {
  kNone,
  kOrders,     // A fence or a pause.
  kVaries,     // Its result may differ from run to run.
  kInteracts,  // It may touch shared memory, call the system, block, or run other code.
};

// The most serious effect of any instruction. `placeholders` has an entry for each index.
Effect EffectOf(const Program& program, std::span<const Storage> placeholders);

// As in `lock addl $0, (%rsp)`, which is a faster mfence.
bool IsFenceOnStack(const Instruction& instruction);

}  // namespace qqc::instrument::x86

#endif  // QQC_HARNESS_INSTRUMENT_ASSEMBLY_EFFECTS_H_
