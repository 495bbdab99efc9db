#include "harness/tool/paper/behaviours.h"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace qqc::tool::paper {
namespace {

struct CallOrReturn {
  const Operation* operation = nullptr;
  bool is_return = false;
};
using EventOrder = std::vector<CallOrReturn>;

EventOrder EventsOf(const History& history) {
  EventOrder events(2 * history.operations.size());
  for (const Operation& operation : history.operations) {
    events[operation.call] = {&operation, false};
    events[operation.ret] = {&operation, true};
  }
  return events;
}

// Like bracket notation, with values numbered as they first appear, and returns naming their calls.
std::string Spell(const EventOrder& events) {
  std::vector<Value> values = {Value::Nil()};
  std::vector<const Operation*> called;
  std::string text;
  for (const auto& [operation, is_return] : events) {
    if (is_return) {
      const auto call = std::find(called.begin(), called.end(), operation) - called.begin();
      text += {']', static_cast<char>('0' + call)};
      continue;
    }
    called.push_back(operation);
    const bool adds = operation->method == Method::kAdd;
    const Value value = adds ? operation->argument : operation->result;
    const auto number = std::find(values.begin(), values.end(), value) - values.begin();
    if (number == std::ssize(values)) values.push_back(value);
    text += {adds ? '+' : '-', static_cast<char>('0' + number)};
  }
  return text;
}

// Tells apart the orders of one history's events, which Spell may not.
std::string Identify(const EventOrder& events, const History& history) {
  std::string text;
  for (const CallOrReturn& event : events) {
    text += static_cast<char>(event.operation - history.operations.data());
  }
  return text;
}

}  // namespace

Behaviours::Behaviours(std::span<const History> tight) {
  for (const History& history : tight) tight_.insert(Spell(EventsOf(history)));
}

bool Behaviours::Include(const History& history) const {
  std::vector<EventOrder> pending = {EventsOf(history)};
  absl::flat_hash_set<std::string> seen;
  while (!pending.empty()) {
    EventOrder events = std::move(pending.back());
    pending.pop_back();
    if (tight_.contains(Spell(events))) return true;
    for (size_t i = 1; i < events.size(); ++i) {
      CallOrReturn& first = events[i - 1];
      CallOrReturn& second = events[i];
      if (first.operation == second.operation || (first.is_return && !second.is_return)) continue;
      std::swap(first, second);
      if (seen.insert(Identify(events, history)).second) pending.push_back(events);
      std::swap(first, second);
    }
  }
  return false;
}

}  // namespace qqc::tool::paper
