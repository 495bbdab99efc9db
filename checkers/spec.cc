#include "checkers/spec.h"

#include <algorithm>
#include <array>
#include <cstddef>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "checkers/internal/specs/collection.h"
#include "checkers/internal/specs/transactions.h"
#include "checkers/support/spec_kinds.h"

namespace qqc {
namespace {

struct SpecWords {
  const char* name;
  const char* add = "add";
  const char* remove = "remove";
  const char* read = "read";
  const char* write = "write";
};

// In the order of SpecKind.
constexpr std::array<SpecWords, 12> kSpecWords = {{
    {.name = "counter"},
    {.name = "stack", .add = "push", .remove = "pop"},
    {.name = "queue", .add = "enq", .remove = "deq"},
    {.name = "set"},
    {.name = "register"},
    {.name = "kv", .read = "get", .write = "put"},
    {.name = "priority-queue"},
    {.name = "pool"},
    {.name = "custom"},
    {.name = "lock"},
    {.name = "accumulator"},
    {.name = "txn"},
}};

// A string goes without quotes if it cannot be taken for anything else.
bool IsPlainWord(const std::string& text) {
  // An EDN keyword keeps its colon.
  if (text.size() > 1 && text[0] == ':') {
    return std::all_of(text.begin() + 1, text.end(), [](unsigned char letter) {
      return absl::ascii_isalnum(letter) || letter == '_' || letter == '-';
    });
  }
  if (text.empty() || !absl::ascii_isalpha(static_cast<unsigned char>(text[0]))) return false;
  for (const char letter : text) {
    if (!absl::ascii_isalnum(static_cast<unsigned char>(letter)) && letter != '_') return false;
  }
  return text != "nil" && text != "empty" && text != "true" && text != "false" && text != "full";
}

// Such as `(read x → 1, write y ← 2)`.
std::string DescribeAccesses(const History& history, const Operation& operation) {
  std::string list;
  for (const Access& access : internal::AccessesOf(history, operation)) {
    const bool known = access.writes || !operation.pending();
    absl::StrAppend(&list, list.empty() ? "" : ", ", access.writes ? "write " : "read ",
                    DescribeValue(history, access.key), access.writes ? " ← " : " → ",
                    known ? DescribeValue(history, access.value) : "?");
  }
  return absl::StrCat("(", list, ")");
}

std::string DescribeArguments(const History& history, SpecKind kind, const Operation& operation) {
  if (operation.method == Method::kTransact) return DescribeAccesses(history, operation);
  std::string list;
  const auto add = [&](Value value) {
    absl::StrAppend(&list, list.empty() ? "" : ", ", DescribeValue(history, value));
  };
  const bool named = operation.object < history.objects.size();
  if (named && kind == SpecKind::kKeyValue) add(history.objects[operation.object]);
  const Method method = operation.method;
  if (kind == SpecKind::kTransactions) add(operation.argument2);
  const bool custom = kind == SpecKind::kCustom || method >= Method::kCustom;
  const bool two = method == Method::kCompareAndSet || (custom && !operation.argument2.is_nil());
  if (two || method == Method::kAdd || method == Method::kWrite || method == Method::kAppend ||
      kind == SpecKind::kSet || (custom && !operation.argument.is_nil())) {
    add(operation.argument);
  }
  if (two) add(operation.argument2);
  return list.empty() ? list : absl::StrCat("(", list, ")");
}

// Empty for a result that is not worth showing.
std::string DescribeResult(const History& history, SpecKind kind, const Operation& operation) {
  const Method method = operation.method;
  if (support::IsCollection(kind)) {
    if (method == Method::kAdd) return internal::IsRefusedAdd(operation) ? "full" : "";
    if (!operation.pending() && operation.result.is_nil()) return "empty";
  }
  if (method == Method::kWrite || method == Method::kAppend || method == Method::kTransact ||
      (method == Method::kAdd && kind == SpecKind::kAccumulator)) {
    return "";
  }
  if (operation.pending()) return "?";
  if (operation.result.is_nil() && method != Method::kRead) return "";
  return DescribeValue(history, operation.result);
}

}  // namespace

std::string_view SpecName(SpecKind kind) { return kSpecWords[static_cast<size_t>(kind)].name; }

std::optional<SpecKind> ParseSpecKind(std::string_view name) {
  for (size_t index = 0; index < kSpecWords.size(); ++index) {
    if (kSpecWords[index].name == name) return static_cast<SpecKind>(index);
  }
  return std::nullopt;
}

std::string MethodName(const History& history, SpecKind kind, Method method) {
  const SpecWords& words = kSpecWords[static_cast<size_t>(kind)];
  switch (method) {
    case Method::kIncrement:
      return "inc";
    case Method::kDecrement:
      return "dec";
    case Method::kAdd:
      return words.add;
    case Method::kRemove:
      return words.remove;
    case Method::kPeek:
      return "peek";
    case Method::kContains:
      return "contains";
    case Method::kRead:
      return words.read;
    case Method::kWrite:
      return words.write;
    case Method::kCompareAndSet:
      return "cas";
    case Method::kAppend:
      return "append";
    case Method::kErase:
      return "erase";
    case Method::kAcquire:
      return "acquire";
    case Method::kRelease:
      return "release";
    case Method::kIsEmpty:
      return "empty";
    case Method::kDrain:
      return "drain";
    case Method::kTransact:
      return "txn";
    case Method::kCustom:
      break;
  }
  const size_t index = static_cast<size_t>(method) - static_cast<size_t>(Method::kCustom);
  return index < history.custom_methods.size() ? history.custom_methods[index]
                                               : absl::StrCat("method", index);
}

std::string DescribeValue(const History& history, Value value) {
  switch (value.kind()) {
    case Value::Kind::kNil:
      return "nil";
    case Value::Kind::kBool:
      return value.number() != 0 ? "true" : "false";
    case Value::Kind::kInt:
      return absl::StrCat(value.number());
    case Value::Kind::kString:
      break;
  }
  const std::string& text = history.strings[static_cast<size_t>(value.number())];
  return IsPlainWord(text) ? text : absl::StrCat("\"", absl::Utf8SafeCHexEscape(text), "\"");
}

std::string DescribeOperation(const History& history, SpecKind kind, const Operation& operation) {
  std::string text;
  if (operation.object < history.objects.size() && kind != SpecKind::kKeyValue) {
    text = DescribeValue(history, history.objects[operation.object]) + ".";
  }
  absl::StrAppend(&text, MethodName(history, kind, operation.method),
                  DescribeArguments(history, kind, operation));
  const std::string result = DescribeResult(history, kind, operation);
  return result.empty() ? text : absl::StrCat(text, " → ", result);
}

}  // namespace qqc
