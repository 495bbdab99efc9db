#include "checkers/testing/random_history.h"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/internal/sequential_object.h"

namespace qqc::testing {
namespace {

size_t Below(size_t bound, std::mt19937_64& random) { return random() % bound; }

std::vector<Operation> RandomIntervals(const HistoryShape& shape, std::mt19937_64& random) {
  const auto count = static_cast<size_t>(shape.operations);
  const auto threads = static_cast<size_t>(shape.threads);
  size_t pending = Below(static_cast<size_t>(shape.most_pending) + 1, random);
  const size_t haste = Below(3, random);  // How often in 3 a call returns at once.
  std::vector<Operation> operations;
  std::vector<std::optional<size_t>> open(threads);
  std::vector<int32_t> process(threads);
  for (size_t thread = 0; thread < threads; ++thread)
    process[thread] = static_cast<int32_t>(thread);
  EventIndex events = 0;
  for (size_t open_count = 0; operations.size() < count || open_count > 0;) {
    const size_t thread = Below(threads, random);
    if (open[thread]) {
      operations[*std::exchange(open[thread], std::nullopt)].ret = events++;
      --open_count;
    } else if (operations.size() < count) {
      operations.push_back({.call = events++, .process = process[thread]});
      if (Below(count - operations.size() + 1, random) < pending) {
        --pending;
        process[thread] += shape.threads;
      } else if (Below(3, random) < haste && thread != 0) {
        operations.back().ret = events++;
      } else {
        open[thread] = operations.size() - 1;
        ++open_count;
      }
    }
  }
  return operations;
}

std::vector<Method> MethodsOf(SpecKind kind, bool all) {
  using enum Method;
  if (kind == SpecKind::kCounter) {
    return all ? std::vector{kIncrement, kIncrement, kDecrement} : std::vector{kIncrement};
  }
  if (kind == SpecKind::kSet) return {kAdd, kRemove, kContains};
  if (kind == SpecKind::kKeyValue && all) return {kRead, kRead, kWrite, kAppend, kAppend, kErase};
  if (kind == SpecKind::kRegister || kind == SpecKind::kKeyValue) {
    return all ? std::vector{kRead, kWrite, kCompareAndSet} : std::vector{kRead, kWrite};
  }
  return all ? std::vector{kAdd, kAdd, kAdd, kRemove, kRemove, kPeek} : std::vector{kAdd, kRemove};
}

std::vector<size_t> RandomOrder(const std::vector<Operation>& operations, std::mt19937_64& random) {
  const size_t noise = std::vector<size_t>{1, 40, 80, 200}[Below(4, random)];
  std::vector<std::pair<size_t, size_t>> moments;
  for (size_t id = 0; id < operations.size(); ++id) {
    const Operation& operation = operations[id];
    const size_t end = operation.pending() ? 2 * operations.size() + 1 : operation.ret;
    const size_t moment = 10 * size_t{operation.call} + Below(10 * (end - operation.call), random);
    moments.emplace_back(moment + Below(noise, random), id);
  }
  std::sort(moments.begin(), moments.end());
  std::vector<size_t> order;
  order.reserve(moments.size());
  for (const auto& [moment, id] : moments) order.push_back(id);
  return order;
}

void SpoilOneResult(std::vector<Operation>& operations, std::mt19937_64& random) {
  Operation& victim = operations[Below(operations.size(), random)];
  const Operation& donor = operations[Below(operations.size(), random)];
  if (victim.result.kind() == Value::Kind::kBool) {
    victim.result = Value::Bool(victim.result.number() == 0);
  } else if (victim.method == Method::kIncrement || victim.method == Method::kDecrement) {
    victim.result = Value::Int(victim.result.number() + static_cast<int>(Below(5, random)) - 2);
  } else if (victim.argument.is_nil()) {
    victim.result = donor.argument;
  }
}

}  // namespace

History RandomHistory(const Spec& spec, const HistoryShape& shape, std::mt19937_64& random) {
  History history;
  history.operations = RandomIntervals(shape, random);
  for (uint32_t object = 0; shape.objects > 1 && object < shape.objects; ++object) {
    history.objects.push_back(Value::Int(object));
  }
  const bool texts = spec.kind == SpecKind::kKeyValue && shape.all_methods;
  if (texts) history.strings = {"a", "b", "aa", "ab", "ba", "bb", "aab", "aba", "abb", "bab", ""};
  int64_t last_value = 0;
  const auto draw = [&] {
    if (texts) return Value::String(static_cast<uint32_t>(Below(3, random)));
    if (shape.values == 0) return Value::Int(++last_value);
    return Value::Int(1 + static_cast<int64_t>(Below(static_cast<size_t>(shape.values), random)));
  };

  const std::vector<Method> methods = MethodsOf(spec.kind, shape.all_methods);
  for (Operation& operation : history.operations) {
    const Method method = operation.method = methods[Below(methods.size(), random)];
    operation.object = static_cast<uint32_t>(Below(shape.objects, random));
    if (method == Method::kAdd || method == Method::kWrite || method == Method::kAppend ||
        method == Method::kCompareAndSet || spec.kind == SpecKind::kSet) {
      operation.argument = draw();
    }
    if (method == Method::kCompareAndSet) operation.argument2 = draw();
  }
  std::vector objects(shape.objects, internal::SequentialObject(history, spec));
  for (const size_t id : RandomOrder(history.operations, random)) {
    Operation& operation = history.operations[id];
    operation.result = objects[operation.object].Run(operation).value_or(Value::Nil());
  }
  if (!history.operations.empty() && Below(3, random) == 0) {
    SpoilOneResult(history.operations, random);
  }
  for (Operation& operation : history.operations) {
    if (operation.pending()) operation.result = Value::Nil();
  }
  return history;
}

std::string DumpHistory(const History& history, SpecKind kind) {
  std::string text;
  for (const Operation& operation : history.operations) {
    absl::StrAppend(&text, "p", operation.process, " ", operation.call, "..",
                    operation.pending() ? "" : absl::StrCat(operation.ret), " ",
                    DescribeOperation(history, kind, operation), "\n");
  }
  return text;
}

}  // namespace qqc::testing
