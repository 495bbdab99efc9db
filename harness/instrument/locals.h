// Finds the locals that other threads can reach, and tells the runtime when they begin and end.
#ifndef QQC_HARNESS_INSTRUMENT_LOCALS_H_
#define QQC_HARNESS_INSTRUMENT_LOCALS_H_

#include <llvm/ADT/DenseMap.h>
#include <llvm/IR/Instructions.h>

namespace qqc::instrument {

// Who may get a local's address.
enum class Reach : uint8_t {
  kFunction,  // Only its own function's plain accesses use it.
  kThread,    // It is also passed to functions or hooks, and none of them keeps it.
  kAnyone,
};

// Of one module. Ask before it is instrumented, as a hook would seem to keep every address.
class ReachAnalysis {
 public:
  // Of an alloca or a parameter.
  Reach Of(const llvm::Value& pointer);

 private:
  Reach OfCallArgument(const llvm::CallBase& call, const llvm::Use& argument);

  llvm::DenseMap<const llvm::Value*, Reach> known_;
};

// The locals of one function: its allocas, and the parameters that it gets by value.
class Locals {
 public:
  Locals(llvm::Function& function, ReachAnalysis& analysis);

  // Whether it points into a local that no other thread can reach.
  bool IsPrivate(const llvm::Value* pointer) const;
  // A hook is going to learn of that local.
  void Reveal(const llvm::Value* pointer);

  void InstrumentLifetimes() const;

 private:
  void InstrumentLifetime(llvm::Value& local, Reach reach) const;
  void EndSizedAtRunTime() const;

  llvm::Function& function_;
  llvm::SmallVector<llvm::Value*> in_order_;
  llvm::DenseMap<const llvm::Value*, Reach> reaches_;
};

}  // namespace qqc::instrument

#endif  // QQC_HARNESS_INSTRUMENT_LOCALS_H_
