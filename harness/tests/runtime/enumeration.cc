// The plain twin of `qqc explore`, for random programs.
#include <algorithm>
#include <map>
#include <utility>

#include "absl/strings/str_join.h"
#include "harness/tests/runtime/random_program.h"

namespace qqc::tests {
namespace {

struct ProgramState {
  struct Thread {
    size_t pc = 0;
    std::array<int, kRegisters> registers{};
    friend auto operator<=>(const Thread&, const Thread&) = default;
  };

  std::array<int, kVariables> variables{};
  std::vector<Thread> threads;
  friend auto operator<=>(const ProgramState&, const ProgramState&) = default;
};

// Returns false if it is blocked.
bool Execute(const Instruction& instruction, ProgramState& state, ProgramState::Thread& thread) {
  using enum Instruction::Code;
  const auto index = static_cast<size_t>(instruction.variable);
  int& r = thread.registers[static_cast<size_t>(instruction.r)];
  int& variable = state.variables[index];
  ++thread.pc;
  switch (instruction.code) {
    case kLoad:
      r = variable;
      break;
    case kStore:
      variable = r + instruction.number;
      break;
    case kAdd:
      r = std::exchange(variable, variable + instruction.number);
      break;
    case kLock:
      return std::exchange(variable, 1) == 0;
    case kTryLock:
      r = 1 - std::exchange(variable, 1);
      break;
    case kUnlock:
      variable = 0;
      break;
    case kSet:
      r = instruction.number;
      break;
    case kAddTo:
      r += thread.registers[index] + instruction.number;
      break;
    case kJumpIf:
    case kJumpUnless:
      if ((r == instruction.number) == (instruction.code == kJumpIf))
        thread.pc = instruction.target;
  }
  return true;
}

bool Race(const Instruction& a, const Instruction& b) {
  using enum Instruction::Code;
  return a.variable == b.variable && a.variable >= kFirstPlain && a.code <= kStore &&
         b.code <= kStore && (a.code == kStore || b.code == kStore);
}

std::string OutcomeOf(const ProgramState& state) {
  std::vector<int> numbers(state.variables.begin(), state.variables.begin() + kFirstMutex);
  for (const ProgramState::Thread& thread : state.threads)
    numbers.insert(numbers.end(), thread.registers.begin(), thread.registers.begin() + 2);
  return absl::StrJoin(numbers, " ");
}

}  // namespace

Enumerated Enumerate(const RandomProgram& program) {
  using Pointer = const ProgramState*;
  Enumerated result;
  const ProgramState first = {{}, std::vector<ProgramState::Thread>(program.threads.size())};
  std::map<ProgramState, std::vector<Pointer>> predecessors = {{first, {}}};
  std::vector<Pointer> finished;
  for (std::vector<Pointer> open = {&predecessors.begin()->first}; !open.empty();) {
    const ProgramState& state = *open.back();
    open.pop_back();
    std::vector<const Instruction*> next;
    for (size_t id = 0; id < state.threads.size(); ++id) {
      if (state.threads[id].pc == program.threads[id].size()) continue;
      const Instruction& instruction = program.threads[id][state.threads[id].pc];
      for (const Instruction* other : next) result.races |= Race(instruction, *other);
      next.push_back(&instruction);
      ProgramState after = state;
      ProgramState::Thread& thread = after.threads[id];
      if (!Execute(instruction, after, thread)) continue;
      // No other thread can tell when these run. Every loop has an access, so this ends.
      while (thread.pc < program.threads[id].size() &&
             program.threads[id][thread.pc].code >= Instruction::Code::kSet)
        Execute(program.threads[id][thread.pc], after, thread);
      const auto [place, is_new] = predecessors.try_emplace(std::move(after));
      place->second.push_back(&state);
      if (is_new) open.push_back(&place->first);
    }
    if (!next.empty()) continue;
    result.outcomes.insert(OutcomeOf(state));
    finished.push_back(&state);
  }
  std::set<Pointer> can_finish(finished.begin(), finished.end());
  for (size_t i = 0; i < finished.size(); ++i) {
    for (const Pointer before : predecessors.at(*finished[i])) {
      if (can_finish.insert(before).second) finished.push_back(before);
    }
  }
  result.gets_stuck = can_finish.size() < predecessors.size();
  return result;
}

}  // namespace qqc::tests
