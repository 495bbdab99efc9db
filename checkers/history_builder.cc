#include "checkers/history_builder.h"

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <vector>

namespace qqc {
namespace {

[[noreturn]] void DieOfMisuse(int32_t process, const char* misuse) {
  std::fprintf(stderr, "qqc::HistoryBuilder: process %d %s\n", process, misuse);
  std::abort();
}

}  // namespace

HistoryBuilder& HistoryBuilder::Call(int32_t process, Method method, const Literal& argument,
                                     const Literal& argument2) {
  if (!open_.emplace(process, history_.operations.size()).second) {
    DieOfMisuse(process, "calls while its last call is open");
  }
  history_.operations.push_back({.method = method,
                                 .argument = Intern(argument),
                                 .argument2 = Intern(argument2),
                                 .call = events_++,
                                 .process = process,
                                 .object = object_});
  return *this;
}

HistoryBuilder& HistoryBuilder::Call(int32_t process, std::string_view method,
                                     const Literal& argument, const Literal& argument2) {
  std::vector<std::string>& names = history_.custom_methods;
  const ptrdiff_t index = std::ranges::find(names, method) - names.begin();
  if (index == std::ssize(names)) names.emplace_back(method);
  return Call(process, static_cast<Method>(static_cast<ptrdiff_t>(Method::kCustom) + index),
              argument, argument2);
}

HistoryBuilder& HistoryBuilder::Return(int32_t process, const Literal& result) {
  const auto call = open_.extract(process);
  if (call.empty()) DieOfMisuse(process, "returns without a call");
  Operation& operation = history_.operations[call.mapped()];
  operation.result = Intern(result);
  operation.ret = events_++;
  return *this;
}

HistoryBuilder& HistoryBuilder::On(const Literal& name) {
  if (objects_.empty() && events_ > 0) {
    DieOfMisuse(history_.operations[0].process, "made a call before the first On()");
  }
  const auto [entry, is_new] = objects_.emplace(Intern(name), objects_.size());
  if (is_new) history_.objects.push_back(entry->first);
  object_ = entry->second;
  return *this;
}

Value HistoryBuilder::Intern(const Literal& literal) {
  if (!literal.text_) return literal.value_;
  const auto [entry, is_new] = strings_.emplace(*literal.text_, strings_.size());
  if (is_new) history_.strings.push_back(entry->first);
  return Value::String(entry->second);
}

}  // namespace qqc
