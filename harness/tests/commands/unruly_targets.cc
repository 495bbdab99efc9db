// Targets that take their whole process with them, in ways that the runtime cannot catch.
#include <qqc/qqc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <csignal>

namespace {

// Calls `kMisdeed` when two increments overlap.
template <void (*kMisdeed)()>
class Unruly {
 public:
  int Increment() {
    if (inside_.fetch_add(1) > 0) kMisdeed();
    const int value = value_.fetch_add(1);
    inside_.fetch_sub(1);
    return value;
  }

 private:
  std::atomic<int> inside_ = 0;
  std::atomic<int> value_ = 0;
};

void KillOwnProcess() { kill(getpid(), SIGKILL); }

void HoardMemory() {
  constexpr size_t kBytes = size_t{256} << 20;
  sigset_t all;
  sigfillset(&all);
  sigprocmask(SIG_BLOCK, &all, nullptr);
  if (mmap(nullptr, kBytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_POPULATE, -1,
           0) != MAP_FAILED) {
    pause();
  }
}

}  // namespace

QQC_TARGET(kills_itself, Unruly<KillOwnProcess>, qqc::Counter);
QQC_TARGET(hoards_memory, Unruly<HoardMemory>, qqc::Counter);
