// Small random programs with loops, locks and plain data. Each is made twice at once: as C++ for
// qqc, and as instructions for an enumeration that shares nothing with it.
#ifndef QQC_HARNESS_TESTS_RUNTIME_RANDOM_PROGRAM_H_
#define QQC_HARNESS_TESTS_RUNTIME_RANDOM_PROGRAM_H_

#include <array>
#include <cstdint>
#include <set>
#include <string>
#include <vector>

namespace qqc::tests {

// Variables 0 and 1 are atomic, 2 and 3 are plain, and 4 and 5 are mutexes.
inline constexpr size_t kVariables = 6;
inline constexpr int kFirstPlain = 2;
inline constexpr int kFirstMutex = 4;
// A thread's results are its first two. The others count rounds, or hold a value for a moment.
inline constexpr size_t kRegisters = 5;

struct Instruction {
  enum class Code : uint8_t {
    kLoad,   // r = variable
    kStore,  // variable = r + number
    kAdd,    // r = variable, and variable += number, in one step
    kLock,
    kTryLock,  // r = whether it took the mutex
    kUnlock,
    kSet,     // r = number
    kAddTo,   // r += register `variable` + number
    kJumpIf,  // to `target`, if r == number
    kJumpUnless,
  };

  Code code = Code::kSet;
  int r = 0;
  int variable = 0;
  int number = 0;
  size_t target = 0;
};

struct RandomProgram {
  std::string source;  // A QQC_TEST. It passes its name and its outcome to Report().
  std::vector<std::vector<Instruction>> threads;
  bool tries_locks = false;
};

// What each source needs before it, if Report() is to append lines to this file.
std::string RandomProgramPreamble(const std::string& outcome_file);
RandomProgram MakeRandomProgram(const std::string& name, uint32_t seed);

struct Enumerated {
  // The atomic and plain variables, and then each thread's results, as in "1 0 0 2 0 1 0 0".
  std::set<std::string> outcomes;
  bool races = false;       // Two threads can be about to make conflicting plain accesses.
  bool gets_stuck = false;  // It can come to a state from which it cannot finish.
};

// Visits every state, with a switch before any access.
Enumerated Enumerate(const RandomProgram& program);

}  // namespace qqc::tests

#endif  // QQC_HARNESS_TESTS_RUNTIME_RANDOM_PROGRAM_H_
