#include "harness/tests/runtime/random_program.h"

#include <random>

#include "absl/strings/str_cat.h"
#include "absl/strings/substitute.h"

namespace qqc::tests {
namespace {

using absl::Substitute;
using Code = Instruction::Code;

constexpr int kLoopCounter = 2;
constexpr int kScratch = 3;
constexpr int kZero = 4;

class ThreadWriter {
 public:
  explicit ThreadWriter(std::mt19937& random) : random_(random) {}

  // The size is roughly in steps.
  void AddStatements(int size) {
    for (room_ = size; room_ > 0;) AddStatement();
  }

  std::string text;
  std::vector<Instruction> code;
  bool tries_locks = false;

 private:
  int Below(int count) { return static_cast<int>(random_() % static_cast<unsigned>(count)); }
  size_t Emit(Code what, int r, int variable = 0, int number = 0, size_t target = 0) {
    code.push_back({what, r, variable, number, target});
    return code.size() - 1;
  }
  void Land(size_t jump) { code[jump].target = code.size(); }
  static std::string Load(int variable) {
    return Substitute(variable < kFirstPlain ? "Load(s.v[$0])" : "Use(s.v[$0])", variable);
  }
  // Plain data is mostly used under a lock, so that many programs have no race.
  int AnyData() { return (held_ != 0 || Below(5) == 0 ? kFirstPlain : 0) + Below(2); }

  void AddStatement() {
    const int kind = Below(12);
    if (kind < 2 && held_ != 3) return AddCriticalSection();
    if (kind < 4 && !is_in_loop_) return AddCountedLoop();
    if (kind == 4) return AddWait();
    if (kind == 5) return AddCondition();
    AddAccess();
  }

  void AddAccess() {
    --room_;
    const int r = Below(2);
    const int variable = AnyData();
    const int number = 1 + Below(2);
    const int kind = Below(4);
    if (kind < 2) {
      text += Substitute("r$0 += $1; ", r, Load(variable));
      Emit(Code::kLoad, kScratch, variable);
      Emit(Code::kAddTo, r, kScratch);
    } else if (kind == 2) {
      text += Substitute(variable < kFirstPlain ? "Store(s.v[$0], $1); " : "s.v[$0] = $1; ",
                         variable, number - 1);
      Emit(Code::kStore, kZero, variable, number - 1);
    } else if (variable < kFirstPlain) {
      text += Substitute("r$0 = Add(s.v[$1], $2); ", r, variable, 2 * number - 3);
      Emit(Code::kAdd, r, variable, 2 * number - 3);
    } else {
      text += Substitute("s.v[$0] += $1; ", variable, number);
      Emit(Code::kLoad, kScratch, variable);
      Emit(Code::kStore, kScratch, variable, number);
    }
  }

  void AddCriticalSection() {
    const int index = held_ == 0 ? Below(4) / 3 : held_ == 1 ? 1 : 0;
    const bool tries = Below(6) == 0;
    tries_locks |= tries;
    text += Substitute(
        tries ? "if (pthread_mutex_trylock(&s.m[$0]) == 0) { " : "{ pthread_mutex_lock(&s.m[$0]); ",
        index);
    Emit(tries ? Code::kTryLock : Code::kLock, kScratch, kFirstMutex + index);
    const size_t skip = Emit(Code::kJumpIf, tries ? kScratch : kZero, 0, tries ? 0 : 1);
    held_ ^= 1 << index;
    --room_;
    Below(4) == 0 ? AddStatement() : AddAccess();
    held_ ^= 1 << index;
    text += Substitute("pthread_mutex_unlock(&s.m[$0]); } ", index);
    Emit(Code::kUnlock, 0, kFirstMutex + index);
    Land(skip);
  }

  void AddCondition() {
    const int r = Below(2);
    const int number = Below(3);
    text += Substitute("if (r$0 == $1) { ", r, number);
    const size_t skip = Emit(Code::kJumpUnless, r, 0, number);
    AddAccess();
    text += "} ";
    Land(skip);
  }

  // Its counter is in a register, on the stack, or is the depth of a recursion.
  void AddCountedLoop() {
    const int rounds = 2 + Below(7);
    constexpr std::array kForms = {"for (int i = 0; i < $0; ++i) { ",
                                   "for (Counter i; i.Below($0);) { ", "Recur($0, [&] { "};
    const auto form = static_cast<size_t>(Below(kForms.size()));
    text += Substitute(kForms[form], rounds);
    Emit(Code::kSet, kLoopCounter);
    const size_t top = code.size();
    is_in_loop_ = true;
    Below(2) == 0 && held_ == 0 ? AddCriticalSection() : AddAccess();
    is_in_loop_ = false;
    room_ -= 2;
    text += form + 1 == kForms.size() ? "}); " : "} ";
    Emit(Code::kAddTo, kLoopCounter, kZero, 1);
    Emit(Code::kJumpUnless, kLoopCounter, 0, rounds, top);
  }

  // Until a variable is not 0. It may count its rounds up to a limit, and may give up there.
  void AddWait() {
    --room_;
    const bool locks = held_ == 0 && Below(3) == 0;
    const int variable = locks ? kFirstPlain + Below(2) : AnyData();
    const int r = Below(2);
    const int limit = Below(2) == 0 ? 0 : 2 + Below(6);
    const bool gives_up = Below(2) == 0;
    constexpr std::array kPauses = {"", "sched_yield();", "if (n > 5) sched_yield();", "Pause(n);"};
    if (limit > 0) {
      text += Substitute("r$0 = 0; ", r);
      Emit(Code::kSet, r);
    }
    text += Substitute("for (int n = 0;; ++n) { $0 int seen = $1; $2 if (seen != 0) break; ",
                       locks ? "pthread_mutex_lock(&s.m[0]);" : "", Load(variable),
                       locks ? "pthread_mutex_unlock(&s.m[0]);" : "");
    const size_t top = code.size();
    if (locks) Emit(Code::kLock, 0, kFirstMutex);
    Emit(Code::kLoad, kScratch, variable);
    if (locks) Emit(Code::kUnlock, 0, kFirstMutex);
    std::vector<size_t> exits = {Emit(Code::kJumpUnless, kScratch)};
    if (limit > 0) {
      text += Substitute(gives_up ? "if (r$0 == $1) break; ++r$0; " : "if (r$0 != $1) ++r$0; ", r,
                         limit);
      const size_t at_limit = Emit(Code::kJumpIf, r, 0, limit, top);
      if (gives_up) exits.push_back(at_limit);
      Emit(Code::kAddTo, r, kZero, 1);
    }
    text += absl::StrCat(kPauses[static_cast<size_t>(Below(kPauses.size()))], " } ");
    Emit(Code::kJumpIf, kZero, 0, 0, top);
    for (const size_t exit : exits) Land(exit);
  }

  std::mt19937& random_;
  int room_ = 0;
  int held_ = 0;  // A bit for each mutex.
  bool is_in_loop_ = false;
};

}  // namespace

std::string RandomProgramPreamble(const std::string& outcome_file) {
  return Substitute(R"(#include <pthread.h>
#include <qqc/qqc.h>
#include <sched.h>
#include <stdio.h>
struct Shared { int v[4]; pthread_mutex_t m[2]; int results[6]; };
static int Load(int& v) { return __atomic_load_n(&v, __ATOMIC_SEQ_CST); }
static int Use(int n) { asm volatile("" : : "r"(n)); return n; }
static void Store(int& v, int n) { __atomic_store_n(&v, n, __ATOMIC_SEQ_CST); }
static int Add(int& v, int n) { return __atomic_fetch_add(&v, n, __ATOMIC_SEQ_CST); }
[[gnu::noinline]] static void Pause(int n) { for (int i = 0; i < n % 9; ++i) __builtin_ia32_pause(); }
struct Counter { [[gnu::noinline]] bool Below(int n) { return count++ < n; } int count = 0; };
template <class F> [[gnu::noinline]] void Recur(int n, const F& f) { if (n > 0) Recur(n - 1, f), f(); }
[[clang::disable_sanitizer_instrumentation]] static void Report(const char* name, Shared& s, int threads) {
  FILE* file = fopen("$0", "a");
  fputs(name, file);
  for (int i = 0; i < 4 + 2 * threads; ++i) fprintf(file, " %d", i < 4 ? s.v[i] : s.results[i - 4]);
  fputs("\n", file);
  fclose(file);
}
)",
                    outcome_file);
}

RandomProgram MakeRandomProgram(const std::string& name, uint32_t seed) {
  std::mt19937 random(seed);
  constexpr std::array kPlaces = {"Shared s{};", "static Shared s;", "Shared& s = *new Shared{};"};
  const size_t threads = random() % 4 == 0 ? 3 : 2;
  RandomProgram program;
  program.source = Substitute("QQC_TEST($0, .AllowLeaks()) {\n  $1 pthread_t t[3];\n", name,
                              kPlaces[random() % kPlaces.size()]);
  for (size_t id = 0; id < threads; ++id) {
    ThreadWriter writer(random);
    writer.AddStatements(static_cast<int>(1 + random() % (threads == 2 ? 5 : 2)));
    program.source += Substitute(
        "  pthread_create(&t[$0], nullptr, [](void* p) -> void* { Shared& s = *(Shared*)p; "
        "int r0 = 0, r1 = 0;\n    $1\n"
        "    s.results[2 * $0] = r0; s.results[2 * $0 + 1] = r1; return nullptr; }, &s);\n",
        id, writer.text);
    program.threads.push_back(writer.code);
    program.tries_locks |= writer.tries_locks;
  }
  program.source += Substitute(
      "  for (int i = 0; i < $0; ++i) pthread_join(t[i], nullptr);\n  Report(\"$1\", s, $0);\n}\n",
      threads, name);
  return program;
}

}  // namespace qqc::tests
