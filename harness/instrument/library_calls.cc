#include "harness/instrument/library_calls.h"

#include <llvm/ADT/StringExtras.h>
#include <llvm/Transforms/Utils/BasicBlockUtils.h>

#include <array>

#include "harness/instrument/back_off.h"
#include "harness/instrument/hook_calls.h"
#include "harness/instrument/node_links.h"

namespace qqc::instrument {
namespace {

using protocol::Extent;
using enum protocol::Extent;

// One range that some functions touch. The numbers are of their arguments.
struct LibraryAccess {
  static constexpr int kNone = -1;
  // As a limit: what the call returns, and one more for a null character.
  static constexpr int kResult = -2;
  static constexpr int kResultAndNull = -3;

  llvm::StringLiteral names;
  bool writes = false;
  int pointer = 0;
  Extent extent = kAll;
  int limit = kNone;
  int other = kNone;
  int character = kNone;
  int unit = kNone;    // The size of what `limit` counts, if that is no character.
  int cursor = kNone;  // It points to the pointer, if that is null or is this argument itself.
  int room = kNone;    // The most that kResultAndNull may be.
};

constexpr auto kLibraryAccesses = std::to_array<LibraryAccess>({
    {.names = "memcmp bcmp memcmpeq wmemcmp", .limit = 2},
    {.names = "memcmp bcmp memcmpeq wmemcmp wmemcpy wmemmove wmempcpy", .pointer = 1, .limit = 2},
    {.names = "wmemcpy wmemmove wmempcpy wmemset strncpy stpncpy wcsncpy",
     .writes = true,
     .limit = 2},
    {.names = "explicit_bzero", .writes = true, .limit = 1},
    {.names = "memchr wmemchr", .extent = kToCharacter, .limit = 2, .character = 1},
    {.names = "rawmemchr", .extent = kToCharacter, .character = 1},
    {.names = "memrchr", .limit = 2},
    {.names = "memmem _ZSt11_Hash_bytesPKvmm", .limit = 1},
    {.names = "memmem", .pointer = 2, .limit = 3},
    {.names = "memccpy", .pointer = 1, .extent = kToCharacter, .limit = 3, .character = 2},
    {.names = "memccpy",
     .writes = true,
     .extent = kOtherToCharacter,
     .limit = 3,
     .other = 1,
     .character = 2},

    {.names = "strlen strrchr rindex strdup strcoll strcat strncat wcslen wcsrchr wcsdup wcscat "
              "wcsncat puts fputs",
     .extent = kText},
    {.names = "strstr strcasestr strspn strcspn strpbrk strcoll strcpy stpcpy strcat strtok "
              "strtok_r strsep wcsstr wcscpy wcscat",
     .pointer = 1,
     .extent = kText},
    {.names = "strspn", .extent = kWhileInOther, .other = 1},
    {.names = "strcspn strpbrk", .extent = kUntilInOther, .other = 1},
    {.names = "strstr strcasestr wcsstr", .extent = kThroughOther, .other = 1},
    {.names = "strnlen strndup wcsnlen", .extent = kText, .limit = 1},
    {.names = "strncpy stpncpy strncat wcsncpy wcsncat", .pointer = 1, .extent = kText, .limit = 2},
    {.names = "strchr strchrnul index wcschr", .extent = kTextToCharacter, .character = 1},
    {.names = "strcpy stpcpy wcscpy", .writes = true, .extent = kOtherText, .other = 1},
    {.names = "strcat wcscat", .writes = true, .extent = kOtherTextAppended, .other = 1},
    {.names = "strncat wcsncat",
     .writes = true,
     .extent = kOtherTextAppended,
     .limit = 2,
     .other = 1},
    {.names = "strtok", .writes = true, .extent = kToken, .other = 1},
    {.names = "strtok_r", .writes = true, .extent = kToken, .other = 1, .cursor = 2},
    {.names = "strsep", .writes = true, .extent = kUntilInOther, .other = 1, .cursor = 0},
    {.names = "strcmp wcscmp", .extent = kCommonText, .other = 1},
    {.names = "strcmp wcscmp", .pointer = 1, .extent = kCommonText, .other = 0},
    {.names = "strncmp wcsncmp", .extent = kCommonText, .limit = 2, .other = 1},
    {.names = "strncmp wcsncmp", .pointer = 1, .extent = kCommonText, .limit = 2, .other = 0},
    {.names = "strcasecmp", .extent = kCommonTextAnyCase, .other = 1},
    {.names = "strcasecmp", .pointer = 1, .extent = kCommonTextAnyCase, .other = 0},
    {.names = "strncasecmp", .extent = kCommonTextAnyCase, .limit = 2, .other = 1},
    {.names = "strncasecmp", .pointer = 1, .extent = kCommonTextAnyCase, .limit = 2, .other = 0},
    {.names = "atoi atol atoll atof strtol strtoll strtoul strtoull strtof strtod strtold",
     .extent = kNumber},

    {.names = "sprintf vsprintf", .writes = true, .limit = LibraryAccess::kResultAndNull},
    {.names = "snprintf vsnprintf",
     .writes = true,
     .limit = LibraryAccess::kResultAndNull,
     .room = 1},
    {.names = "read pread pread64", .writes = true, .pointer = 1, .limit = LibraryAccess::kResult},
    {.names = "write pwrite pwrite64", .pointer = 1, .limit = 2},
    {.names = "fwrite", .limit = 2, .unit = 1},
    {.names = "qsort qsort_r", .writes = true, .limit = 1, .unit = 2},
});

// What these do depends only on their arguments, the time and what the runtime sees. A name that
// ends in a star is a prefix.
constexpr llvm::StringLiteral kStatelessFunctions =
    "pthread_mutex_* pthread_spin_* pthread_rwlock_* pthread_cond_* pthread_self pthread_equal "
    "pthread_getspecific pthread_once pthread_yield sem_wait sem_trywait sem_timedwait "
    "sem_clockwait sem_post mtx_* cnd_* thrd_yield thrd_sleep sched_yield sleep usleep nanosleep "
    "clock_nanosleep clock_gettime gettimeofday time clock syscall gettid __errno_location "
    "__atomic_* __cxa_guard_* __dynamic_cast malloc calloc free _Znw* _Zna* _Zdl* _Zda* "
    "_ZNSt18condition_variable* _ZNSt6chrono3_V2* _ZNSt28__atomic_futex_unsigned_base* "
    "_ZSt18_Rb_tree_increment* _ZSt18_Rb_tree_decrement*";

bool IsAmong(llvm::StringRef name, llvm::StringRef names) {
  for (llvm::StringRef each : llvm::split(names, ' ')) {
    if (each.consume_back("*") ? name.starts_with(each) : name == each) return true;
  }
  return false;
}

// Without what _FORTIFY_SOURCE and newer dialects add. Empty for a function of the program's own.
llvm::StringRef LibraryName(const llvm::Function* function) {
  if (function == nullptr || !function->isDeclarationForLinker()) return "";
  llvm::StringRef name = function->getName();
  name.consume_front("\1");  // As an asm label has.
  if (!name.consume_front("__isoc23_")) name.consume_front("__");
  name.consume_back("_chk");
  return name;
}

// A program may have its own function of that name, with other parameters.
bool HasArguments(const llvm::CallBase& call, std::initializer_list<int> pointers,
                  std::initializer_list<int> numbers) {
  const auto has = [&](int index, llvm::Type::TypeID type) {
    return index < 0 ||
           (static_cast<unsigned>(index) < call.arg_size() &&
            call.getArgOperand(static_cast<unsigned>(index))->getType()->getTypeID() == type);
  };
  return llvm::all_of(pointers, [&](int index) { return has(index, llvm::Type::PointerTyID); }) &&
         llvm::all_of(numbers, [&](int index) { return has(index, llvm::Type::IntegerTyID); });
}

void AllowCodeAfter(llvm::CallBase& call) {
  if (auto* const plain = llvm::dyn_cast<llvm::CallInst>(&call))
    plain->setTailCallKind(llvm::CallInst::TCK_None);
}

void InstrumentLibraryAccess(llvm::CallBase& call, llvm::StringRef name,
                             const LibraryAccess& access) {
  const bool needs_result = access.limit < LibraryAccess::kNone;
  if (!HasArguments(call, {access.pointer, access.other, access.cursor},
                    {access.limit, access.character, access.unit, access.room}) ||
      (needs_result && !call.getType()->isIntegerTy())) {
    return;
  }
  llvm::Instruction* place = &call;
  if (needs_result) {
    AllowCodeAfter(call);
    auto* const invoke = llvm::dyn_cast<llvm::InvokeInst>(&call);
    place = invoke == nullptr
                ? call.getNextNode()
                : llvm::SplitEdge(invoke->getParent(), invoke->getNormalDest())->getFirstNonPHI();
  }
  HookBuilder builder(place);
  builder.SetCurrentDebugLocation(call.getDebugLoc());
  const auto argument = [&](int index) { return call.getArgOperand(static_cast<unsigned>(index)); };
  const auto number = [&](int index, uint64_t otherwise) {
    return index < 0 ? builder.getInt64(otherwise) : builder.ToSize(argument(index));
  };
  llvm::Value* limit = builder.CreateMul(number(access.limit, UINT64_MAX), number(access.unit, 1));
  if (needs_result) {
    limit = builder.CreateAdd(builder.ToSize(&call),
                              builder.getInt64(access.limit == LibraryAccess::kResult ? 0 : 1));
    limit = builder.CreateSelect(builder.CreateIsNeg(&call), builder.getInt64(0),
                                 builder.CreateBinaryIntrinsic(llvm::Intrinsic::umin, limit,
                                                               number(access.room, UINT64_MAX)));
  }
  llvm::Value* pointer = argument(access.pointer);
  if (access.cursor != LibraryAccess::kNone) {
    llvm::Value* const kept = builder.CreateLoad(builder.getPtrTy(), argument(access.cursor));
    pointer = access.cursor == access.pointer
                  ? kept
                  : builder.CreateSelect(builder.CreateIsNull(pointer), kept, pointer);
  }
  const bool is_wide = name.starts_with("wcs") || name.starts_with("wmem");
  builder.Hook(is_wide ? "access_wide_text" : "access_text",
               {pointer, access.other < 0 ? pointer : argument(access.other), limit,
                number(access.character, 0),
                builder.getInt32(static_cast<uint32_t>(access.extent) |
                                 (access.writes ? protocol::kWritesFlag : 0)),
                builder.Source()});
}

constexpr llvm::StringLiteral kCopiesAndFills = "memcpy memmove mempcpy bcopy memset bzero";

void ReplaceWithIntrinsic(llvm::CallBase& call, llvm::StringRef name) {
  const bool fills = name == "memset" || name == "bzero";
  const int to_index = name == "bcopy" ? 1 : 0;
  const int size_index = name == "bzero" ? 1 : 2;
  const bool is_checked = call.getCalledFunction()->getName().ends_with("_chk");
  if (!HasArguments(call, {0, fills ? 0 : 1}, {size_index, fills ? 1 : 2, is_checked ? 3 : -1}))
    return;
  AllowCodeAfter(call);
  HookBuilder builder(&call);
  llvm::Value* const to = call.getArgOperand(static_cast<unsigned>(to_index));
  llvm::Value* const size = call.getArgOperand(static_cast<unsigned>(size_index));
  llvm::Value* const none = llvm::Constant::getNullValue(size->getType());
  // The call stays, with a size of 0, unless _FORTIFY_SOURCE is to abort in it.
  llvm::Value* const aborts =
      is_checked ? builder.CreateICmpUGT(size, call.getArgOperand(3)) : builder.getFalse();
  llvm::Value* const done = builder.CreateSelect(aborts, none, size);
  call.setArgOperand(static_cast<unsigned>(size_index), builder.CreateSelect(aborts, size, none));
  if (fills) {
    builder.CreateMemSet(to,
                         name == "bzero"
                             ? builder.getInt8(0)
                             : builder.CreateTrunc(call.getArgOperand(1), builder.getInt8Ty()),
                         done, {});
  } else {
    builder.CreateMemMove(to, {}, call.getArgOperand(to_index == 0 ? 1 : 0), {}, done);
  }
  if (call.getType()->isPointerTy())
    call.replaceAllUsesWith(name == "mempcpy" ? builder.CreatePtrAdd(to, size) : to);
}

// Every file gets the same one, so pointers to it still compare equal.
void PointToWrapper(llvm::Function& function) {
  auto* const wrapper =
      llvm::Function::Create(function.getFunctionType(), llvm::GlobalValue::LinkOnceODRLinkage,
                             function.getName() + ".seen", function.getParent());
  wrapper->setComdat(function.getParent()->getOrInsertComdat(wrapper->getName()));
  wrapper->setUWTableKind(llvm::UWTableKind::Default);
  wrapper->addFnAttr("frame-pointer", "all");
  function.replaceUsesWithIf(wrapper, [](const llvm::Use& use) {
    const auto* const call = llvm::dyn_cast<llvm::CallBase>(use.getUser());
    return call == nullptr || !call->isCallee(&use);
  });
  llvm::IRBuilder<> builder(llvm::BasicBlock::Create(function.getContext(), "", wrapper));
  llvm::Value* const result = builder.CreateCall(
      &function, llvm::to_vector_of<llvm::Value*>(llvm::make_pointer_range(wrapper->args())));
  result->getType()->isVoidTy() ? builder.CreateRetVoid() : builder.CreateRet(result);
}

}  // namespace

void ExposeLibraryCalls(llvm::Module& module) {
  for (llvm::Function* function : llvm::to_vector(llvm::make_pointer_range(module))) {
    const llvm::StringRef name = LibraryName(function);
    if (name.empty()) continue;
    const bool copies_or_fills = IsAmong(name, kCopiesAndFills);
    const bool is_known =
        copies_or_fills || llvm::any_of(kLibraryAccesses, [&](const auto& access) {
          return IsAmong(name, access.names);
        });
    if (is_known && function->hasAddressTaken() && !function->isVarArg() &&
        !function->hasExternalWeakLinkage()) {
      PointToWrapper(*function);
    }
    if (!copies_or_fills) continue;
    for (llvm::User* user : function->users()) {
      auto* const call = llvm::dyn_cast<llvm::CallBase>(user);
      if (call != nullptr && call->getCalledFunction() == function)
        ReplaceWithIntrinsic(*call, name);
    }
  }
}

void InstrumentCall(llvm::CallBase& call) {
  const llvm::Function* const callee = call.getCalledFunction();
  const llvm::StringRef name = LibraryName(callee);
  bool is_stateless = call.doesNotReturn() || call.isInlineAsm() || PollsNothing(call);
  if (!name.empty()) {
    InstrumentLinkAccesses(call, name);
    bool is_known = false;
    for (const LibraryAccess& access : kLibraryAccesses) {
      if (!IsAmong(name, access.names)) continue;
      InstrumentLibraryAccess(call, name, access);
      is_known = true;
    }
    is_stateless |= callee->doesNotAccessMemory() || (is_known && callee->onlyReadsMemory()) ||
                    IsAmong(name, kCopiesAndFills) ||
                    IsAmong(callee->getName(), kStatelessFunctions);
  } else if (callee != nullptr) {
    is_stateless |= callee->getSection() == llvm::StringRef(protocol::kInstrumentedSection);
  }
  if (!is_stateless) HookBuilder(&call).Hook("call", {call.getCalledOperand()});
}

}  // namespace qqc::instrument
