#include "checkers/support/events.h"

#include <algorithm>
#include <cstddef>

#include "checkers/support/spec_kinds.h"

namespace qqc::support {
namespace {

template <class Item>
size_t IndexOrAppend(std::vector<Item>& items, const Item& item) {
  const auto index = static_cast<size_t>(std::ranges::find(items, item) - items.begin());
  if (index == items.size()) items.push_back(item);
  return index;
}

}  // namespace

bool ReturnsValue(const Operation& operation, SpecKind spec) {
  using enum Method;
  const Method method = operation.method;
  return method == kIncrement || method == kDecrement || method == kPeek || method == kRead ||
         method == kIsEmpty || method == kDrain || (method == kRemove && spec != SpecKind::kSet);
}

std::optional<Value> AnswerOf(const Operation& operation, SpecKind spec) {
  if (operation.pending()) return std::nullopt;
  const bool tells_both_ways = spec == SpecKind::kSet || operation.method == Method::kErase;
  const bool answers = ReturnsValue(operation, spec) || operation.result == Value::Bool(false) ||
                       (tells_both_ways && operation.result == Value::Bool(true));
  return answers ? std::optional(operation.result) : std::nullopt;
}

Payload FilePayload(const Operation& operation, SpecKind spec, bool is_call) {
  if (const std::optional<Value> answer = AnswerOf(operation, spec); answer && !is_call) {
    return {*answer};
  }
  if (operation.method != Method::kCompareAndSet) return {operation.argument};
  return {operation.argument, operation.argument2};
}

Payload ExactPayload(const Operation& operation, bool is_call) {
  Payload payload = {operation.argument};
  if (!operation.argument2.is_nil()) payload.second = operation.argument2;
  if (is_call || operation.result.is_nil()) return payload;
  if (operation.argument.is_nil()) return {operation.result};
  payload.result = operation.result;
  return payload;
}

std::optional<Method> ExactDecoder::FindMethod(const std::string& name) {
  if (spec_ == SpecKind::kCustom) {
    return static_cast<Method>(static_cast<size_t>(Method::kCustom) +
                               IndexOrAppend(history_.custom_methods, name));
  }
  return FindBuiltInMethod(spec_, name);
}

const Operation* ExactDecoder::OpenCall(int32_t process) const {
  const auto open = open_calls_.find(process);
  return open == open_calls_.end() ? nullptr : &history_.operations[open->second];
}

void ExactDecoder::Call(int32_t process, Method method, const Payload& payload,
                        std::optional<Value> object) {
  open_calls_[process] = static_cast<OperationId>(history_.operations.size());
  history_.operations.push_back(
      {.method = method,
       .argument = payload.value,
       .argument2 = payload.second.value_or(Value::Nil()),
       .call = events_++,
       .process = process,
       .object = object ? static_cast<uint32_t>(IndexOrAppend(history_.objects, *object)) : 0});
}

void ExactDecoder::Return(int32_t process, const Payload& payload) {
  Operation& operation = history_.operations[open_calls_.extract(process).mapped()];
  operation.ret = events_++;
  operation.result =
      payload.result.value_or(operation.argument.is_nil() ? payload.value : Value::Nil());
}

}  // namespace qqc::support
