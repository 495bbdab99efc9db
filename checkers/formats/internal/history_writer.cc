#include "checkers/formats/internal/history_writer.h"

#include <algorithm>
#include <ostream>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/formats/internal/scalar.h"
#include "checkers/formats/internal/text.h"

namespace qqc::internal {
namespace {

bool IsControl(char c) { return static_cast<unsigned char>(c) < ' ' || c == 0x7F; }

// JSON and EDN agree on these escapes.
std::string QuoteString(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (IsControl(c)) {
      Append(quoted, "\\u", absl::Hex(c, absl::kZeroPad4));
    } else {
      if (c == '"' || c == '\\') quoted += '\\';
      quoted += c;
    }
  }
  return quoted + '"';
}

}  // namespace

void HistoryWriter::ForEachEvent(absl::FunctionRef<void(const Operation&, bool)> visit) const {
  std::vector<const Operation*> owners(2 * history_.operations.size());
  for (const Operation& operation : history_.operations) {
    owners.at(operation.call) = &operation;
    if (!operation.pending()) owners.at(operation.ret) = &operation;
  }
  for (EventIndex event = 0; event < owners.size(); ++event) {
    if (owners[event] != nullptr) visit(*owners[event], owners[event]->call == event);
  }
}

bool HistoryWriter::NeedsSpec() const {
  const auto peeks = [](const Operation& operation) { return operation.method == Method::kPeek; };
  if (std::all_of(history_.operations.begin(), history_.operations.end(), peeks)) return true;
  return spec_ != SpecKind::kCounter && spec_ != SpecKind::kStack && spec_ != SpecKind::kQueue &&
         spec_ != SpecKind::kRegister;
}

std::string_view HistoryWriter::ObjectField() const {
  return spec_ == SpecKind::kKeyValue || spec_ == SpecKind::kRegister ? "key" : "object";
}

std::string HistoryWriter::Name(const Operation& operation) const {
  if (spec_ == SpecKind::kCustom) Refuse(0, "the methods of a user's specification");
  return MethodName(history_, spec_, operation.method);
}

bool HistoryWriter::ReturnsValue(const Operation& operation) const {
  using enum Method;
  const Method method = operation.method;
  return method == kIncrement || method == kDecrement || method == kPeek || method == kRead ||
         (method == kRemove && spec_ != SpecKind::kSet);
}

std::optional<Value> HistoryWriter::Answer(const Operation& operation) const {
  if (operation.pending()) return std::nullopt;
  const bool tells_both_ways = spec_ == SpecKind::kSet || operation.method == Method::kErase;
  const bool answers = ReturnsValue(operation) || operation.result == Value::Bool(false) ||
                       (tells_both_ways && operation.result == Value::Bool(true));
  return answers ? std::optional(operation.result) : std::nullopt;
}

std::string HistoryWriter::Typed(Value value, Syntax syntax) const {
  switch (value.kind()) {
    case Value::Kind::kNil:
      return std::string(syntax.nil);
    case Value::Kind::kBool:
      return value.number() != 0 ? "true" : "false";
    case Value::Kind::kInt:
      return Concat(value.number());
    case Value::Kind::kString:
      break;
  }
  return QuoteString(history_.strings.at(static_cast<size_t>(value.number())));
}

std::string HistoryWriter::EventValue(const Operation& operation, bool is_call,
                                      Syntax syntax) const {
  if (const std::optional<Value> answer = Answer(operation); answer && !is_call) {
    return Typed(*answer, syntax);
  }
  if (operation.method != Method::kCompareAndSet) return Typed(operation.argument, syntax);
  return Concat("[", Typed(operation.argument, syntax), syntax.list_separator,
                Typed(operation.argument2, syntax), "]");
}

std::string HistoryWriter::Word(Value value, const Operation& operation, std::string_view nil,
                                std::string_view reserved) const {
  if (value.kind() != Value::Kind::kString) return Typed(value, {nil, ""});
  const std::string& text = history_.strings.at(static_cast<size_t>(value.number()));
  if (ReadWord(text).kind != Scalar::Kind::kText || Trim(text) != text || text.starts_with('[') ||
      text.find_first_of(reserved) != text.npos ||
      std::any_of(text.begin(), text.end(), IsControl)) {
    Refuse(operation.call_line, "the string ", Excerpt(text), ", since it has no quoted strings");
  }
  return text;
}

void HistoryWriter::RequireSequentialProcesses() const {
  absl::flat_hash_map<int32_t, EventIndex> last_return;
  for (const Operation& operation : history_.operations) {
    EventIndex& last = last_return[operation.process];
    if (last > operation.call) {
      Refuse(operation.call_line,
             "a process with two calls open, as touching timestamps give; try --touching ordered");
    }
    last = operation.ret;
  }
}

void HistoryWriter::RequireOneObject() const {
  if (history_.objects.size() > 1) Refuse(0, "several objects or keys");
}

void HistoryWriter::Flush() {
  if (out_ != nullptr) *out_ << buffer_;
  buffer_.clear();
}

}  // namespace qqc::internal
