#include "harness/runtime/hooks/locks.h"

#include <string>

#include "absl/strings/str_cat.h"

namespace qqc::runtime::hooks {
namespace {

struct Destruction {
  Address object = 0;
  Site site;
};

// Not PerExecution, which would allocate in each execution that has a condition variable.
constinit std::vector<Destruction> destructions;
constinit uint64_t run_of_destructions = 0;

std::vector<Destruction>& Destructions() {
  if (std::exchange(run_of_destructions, scheduler.run_number()) != scheduler.run_number())
    destructions.clear();
  return destructions;
}

}  // namespace

void FailAsDestroyed(const volatile void* object, const char* name) {
  std::optional<Site> destroyed;
  for (const Destruction& destruction : Destructions()) {
    if (destruction.object == AddressOf(object)) destroyed = destruction.site;
  }
  scheduler.Fail({.kind = FailureKind::kUseAfterFree,
                  .message = absl::StrCat("it uses a ", name, " that was destroyed",
                                          destroyed ? "" : " or never initialized"),
                  .freed = destroyed});
}

void FailAsInUse(const char* name, ThreadId user, const char* how) {
  const std::string who = user == kNoThread                 ? "a reader"
                          : user == scheduler.running()->id ? "it still"
                          : user == 0                       ? "main"
                                                            : absl::StrCat("thread ", user);
  scheduler.Fail({.kind = FailureKind::kUseAfterFree,
                  .message = absl::StrCat("it destroys a ", name, " that ", who, " ", how)});
}

void FailIfWaitedOn(const volatile void* object, const char* name, WaitReason reason) {
  threads::ThreadTable& threads = scheduler.threads();
  for (const ThreadId id : ThreadSet::Below(threads.count()) - threads.ready()) {
    if (threads[id].WaitsFor(reason) && threads[id].wait.address == AddressOf(object))
      FailAsInUse(name, id, "waits on");
  }
}

bool NoteDestruction(const Caller& caller, const volatile void* object) {
  const Address address = AddressOf(object);
  StateOf(object) = {};
  Destructions().push_back(
      {address, scheduler.Note(caller.thread(), {.address = address,
                                                 .pc = static_cast<uint32_t>(caller.pc()),
                                                 .kind = EventKind::kDestroy})});
  // The next execution would find the mark there.
  return !BelongsToLibrary(address);
}

[[gnu::always_inline]] void GiveUpLock(const Caller& caller, const volatile void* lock) {
  memory::SyncObject& state = StateOf(lock);
  if (state.count == 0) {
    scheduler.Fail(
        {.kind = FailureKind::kCrash, .message = "it unlocks a mutex that is not locked"});
  }
  if (state.owner != kNoThread && state.owner != caller.thread().id) {
    scheduler.Fail(
        {.kind = FailureKind::kCrash, .message = "it unlocks a mutex that another thread holds"});
  }
  memory.races().Release(caller.thread().id,
                         state.owner == kNoThread ? state.released_shared : state.released);
  state.owner = kNoThread;
  --state.count;
  caller.Record(state.count + 1, state.count);
  scheduler.Wake(WaitReason::kMutex, AddressOf(lock));
}

}  // namespace qqc::runtime::hooks
