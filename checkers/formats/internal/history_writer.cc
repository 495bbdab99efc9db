#include "checkers/formats/internal/history_writer.h"

#include <algorithm>
#include <ostream>

#include "absl/container/flat_hash_map.h"
#include "checkers/formats/internal/scalar.h"
#include "checkers/formats/internal/text.h"

namespace qqc::formats {
namespace {

constexpr const char* kOverlappingDrain = "a drain that overlaps other operations or never returns";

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

bool HistoryWriter::NeedsSpec() const {
  const auto peeks = [](const Operation& operation) {
    return operation.method == Method::kPeek || operation.method == Method::kIsEmpty;
  };
  if (std::all_of(history_.operations.begin(), history_.operations.end(), peeks)) return true;
  return spec_ != SpecKind::kCounter && spec_ != SpecKind::kStack && spec_ != SpecKind::kQueue &&
         spec_ != SpecKind::kRegister;
}

std::string_view HistoryWriter::ObjectField() const {
  return spec_ == SpecKind::kKeyValue || spec_ == SpecKind::kRegister ? "key" : "object";
}

std::string HistoryWriter::Name(const Operation& operation) const {
  if (spec_ == SpecKind::kCustom) Refuse(0, "the methods of a user's specification");
  if (operation.method == Method::kDrain) Refuse(operation.call_line, kOverlappingDrain);
  return MethodName(history_, spec_, operation.method);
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
  if (operation.method == Method::kTransact) return Accesses(operation, is_call, syntax);
  const support::Payload payload = support::FilePayload(operation, spec_, is_call);
  if (!payload.second) return Typed(payload.value, syntax);
  return Concat("[", Typed(payload.value, syntax), syntax.list_separator,
                Typed(*payload.second, syntax), "]");
}

std::string HistoryWriter::Accesses(const Operation& operation, bool is_call, Syntax syntax) const {
  const std::string_view between = syntax.list_separator;
  std::string list;
  for (const auto& [writes, key, value] :
       history_.transactions.at(static_cast<size_t>(operation.argument.number()))) {
    Append(list, list.empty() ? "" : between, "[", writes ? syntax.write : syntax.read, between,
           Typed(key, syntax), between, Typed(writes || !is_call ? value : Value::Nil(), syntax),
           "]");
  }
  return Concat("[", list, "]");
}

std::string HistoryWriter::Word(Value value, const Operation& operation, std::string_view nil,
                                std::string_view reserved) const {
  if (value.kind() != Value::Kind::kString) return Typed(value, {.nil = nil});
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
    if (operation.method == Method::kDrain) Refuse(operation.call_line, kOverlappingDrain);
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

void HistoryWriter::RequireNoLists() const {
  if (spec_ == SpecKind::kTransactions) Refuse(0, "transactions");
}

void HistoryWriter::Flush() {
  if (out_ != nullptr) *out_ << buffer_;
  buffer_.clear();
}

}  // namespace qqc::formats
