#include "checkers/bracket.h"

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <functional>
#include <queue>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/status/status.h"
#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "checkers/internal/specs/collection.h"
#include "checkers/support/spec_kinds.h"

namespace qqc {
namespace {

bool IsBlank(char letter) { return absl::ascii_isspace(static_cast<unsigned char>(letter)); }

bool LooksLikeInteger(std::string_view text) {
  if (text.starts_with('-')) text.remove_prefix(1);
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

// 007 is a name: no integer is printed so.
bool IsValueName(std::string_view text) {
  const bool is_padded = text.size() > 1 && text[0] == '0';
  return !text.empty() && text != "_" && (is_padded || !LooksLikeInteger(text)) &&
         std::ranges::all_of(text, [](char letter) {
           const auto byte = static_cast<unsigned char>(letter);
           return absl::ascii_isalnum(byte) || byte == '_' || byte == '.' || byte >= 0x80;
         });
}

class BracketParser {
 public:
  explicit BracketParser(SpecKind kind) : kind_(kind) {}

  // Takes one token. Gives the cause if it is wrong.
  std::optional<std::string> Take(std::string_view token, uint32_t line) {
    const bool opens = token.starts_with('[');
    if (opens) token.remove_prefix(1);
    const bool closes = token.ends_with(']');
    if (closes) token.remove_suffix(1);
    const bool unknown = token.ends_with('?');
    if (unknown && (closes || !opens)) return "only a call that never returns may have `?`";
    Operation operation;
    if (auto cause = ParseLabel(token, operation)) return cause;

    const Label label = {operation.method,
                         operation.method == Method::kAdd ? operation.argument : operation.result};
    if (closes && !opens) {
      const auto waiting = open_.find(label);
      if (waiting == open_.end()) return "it returns, but no such call is open";
      const auto [oldest, newest] = waiting->second;
      if (oldest == newest) {
        open_.erase(waiting);
      } else {
        waiting->second.first = next_alike_[oldest];
      }
      Return(oldest, line);
      return std::nullopt;
    }
    const OperationId id = Call(operation, line);
    if (opens == closes) {
      Return(id, line);
    } else if (!unknown) {
      OperationId& newest = open_.try_emplace(label, id, id).first->second.second;
      next_alike_[std::exchange(newest, id)] = id;
    }
    return std::nullopt;
  }

  History Finish() && {
    for (Operation& operation : history_.operations) {
      if (operation.pending()) operation.result = Value::Nil();
    }
    return std::move(history_);
  }

 private:
  using Label = std::pair<Method, Value>;

  std::optional<std::string> ParseLabel(std::string_view text, Operation& operation) {
    const bool minus = text.starts_with('-');
    const bool has_sign = minus || text.starts_with('+');
    if (has_sign) text.remove_prefix(1);
    if (kind_ == SpecKind::kCounter) {
      operation.method = minus ? Method::kDecrement : Method::kIncrement;
      if (text == "?") return std::nullopt;
      if (!LooksLikeInteger(text)) return "a counter's operation looks like 3, +3, -3 or [?";
      return ParseValue(text, operation.result);
    }
    if (!has_sign) return "expected +VALUE to add, -VALUE to remove, or -_ for an empty removal";
    operation.method = minus ? Method::kRemove : Method::kAdd;
    if (text == "?" || text == "_") {
      return minus ? std::nullopt : std::optional<std::string>("an addition needs a value");
    }
    return ParseValue(text, minus ? operation.result : operation.argument);
  }

  std::optional<std::string> ParseValue(std::string_view text, Value& value) {
    if (LooksLikeInteger(text) && (kind_ == SpecKind::kCounter || !IsValueName(text))) {
      int64_t number = 0;
      if (std::from_chars(text.data(), text.data() + text.size(), number).ec != std::errc()) {
        return "the number is out of range for 64 bits";
      }
      value = Value::Int(number);
      return std::nullopt;
    }
    if (!IsValueName(text)) return "a value is an integer, or a word of letters and digits";
    const auto [entry, is_new] =
        strings_.try_emplace(std::string(text), static_cast<uint32_t>(strings_.size()));
    if (is_new) history_.strings.emplace_back(text);
    value = Value::String(entry->second);
    return std::nullopt;
  }

  OperationId Call(Operation operation, uint32_t line) {
    if (idle_.empty()) idle_.push(processes_++);
    operation.process = idle_.top();
    idle_.pop();
    operation.call = events_++;
    operation.call_line = line;
    history_.operations.push_back(operation);
    next_alike_.push_back(0);
    return static_cast<OperationId>(history_.operations.size() - 1);
  }

  void Return(OperationId id, uint32_t line) {
    Operation& operation = history_.operations[id];
    operation.ret = events_++;
    operation.return_line = line;
    idle_.push(operation.process);
  }

  SpecKind kind_;
  History history_;
  EventIndex events_ = 0;
  int32_t processes_ = 0;
  std::priority_queue<int32_t, std::vector<int32_t>, std::greater<>> idle_;
  absl::flat_hash_map<std::string, uint32_t> strings_;
  // The oldest and the newest open call of each label, linked through `next_alike_`.
  absl::flat_hash_map<Label, std::pair<OperationId, OperationId>> open_;
  std::vector<OperationId> next_alike_;
};

std::optional<std::string> BracketValue(const History& history, Value value) {
  if (value.kind() == Value::Kind::kInt) return absl::StrCat(value.number());
  if (value.kind() != Value::Kind::kString) return std::nullopt;
  const std::string& text = history.strings[static_cast<size_t>(value.number())];
  return IsValueName(text) ? std::optional(text) : std::nullopt;
}

std::optional<std::string> BracketLabel(const History& history, SpecKind kind,
                                        const Operation& operation, bool always_sign) {
  const bool counter = kind == SpecKind::kCounter;
  const bool plus = operation.method == (counter ? Method::kIncrement : Method::kAdd);
  const bool minus = operation.method == (counter ? Method::kDecrement : Method::kRemove);
  if ((!plus && !minus) || internal::IsRefusedAdd(operation)) return std::nullopt;
  std::optional<std::string> value;
  if (operation.method == Method::kAdd) {
    value = BracketValue(history, operation.argument);
  } else if (operation.pending()) {
    value = "?";
  } else if (!counter && operation.result.is_nil()) {
    value = "_";
  } else if (!counter || operation.result.kind() == Value::Kind::kInt) {
    value = BracketValue(history, operation.result);
  }
  if (!value) return std::nullopt;
  if (minus) return "-" + *value;
  return always_sign || value->starts_with('-') ? "+" + *value : *value;
}

}  // namespace

absl::StatusOr<History> ParseBracketNotation(std::string_view text, SpecKind kind) {
  if (kind != SpecKind::kCounter && !support::IsCollection(kind)) {
    return absl::InvalidArgumentError(
        absl::StrCat("bracket notation is for a counter, stack, queue, priority-queue or pool, "
                     "not a ",
                     std::string(SpecName(kind))));
  }
  BracketParser parser(kind);
  uint32_t line = 1;
  size_t line_start = 0;
  for (size_t at = 0; at < text.size();) {
    if (text[at] == '#') {
      at = std::min(text.find_first_of("\r\n", at), text.size());
    } else if (IsBlank(text[at]) || text[at] == ',') {
      if (text[at] == '\n') {
        ++line;
        line_start = at + 1;
      }
      ++at;
    } else {
      size_t end = at + 1;
      while (end < text.size() && text[end - 1] != ']' && !IsBlank(text[end]) && text[end] != '[' &&
             text[end] != ',' && text[end] != '#') {
        ++end;
      }
      const std::string_view token = text.substr(at, end - at);
      if (const std::optional<std::string> cause = parser.Take(token, line)) {
        constexpr size_t kLongestQuote = 40;
        return absl::InvalidArgumentError(absl::StrCat(
            "line ", line, ", column ", at - line_start + 1, ": `",
            absl::CHexEscape(std::string(token.substr(0, kLongestQuote))), "`: ", *cause));
      }
      at = end;
    }
  }
  return std::move(parser).Finish();
}

std::optional<std::string> ToBracketNotation(const History& history, SpecKind kind) {
  if (kind != SpecKind::kCounter && !support::IsCollection(kind)) return std::nullopt;
  if (history.objects.size() > 1) return std::nullopt;
  const bool always_sign =
      kind != SpecKind::kCounter || std::ranges::any_of(history.operations, [](const Operation& o) {
        return o.method == Method::kDecrement;
      });
  std::vector<std::pair<EventIndex, std::string>> tokens;
  absl::flat_hash_map<std::string, EventIndex> last_return;
  for (const Operation& operation : history.operations) {
    const std::optional<std::string> label = BracketLabel(history, kind, operation, always_sign);
    if (!label) return std::nullopt;
    if (operation.ret == operation.call + 1) {
      tokens.emplace_back(operation.call, *label);
      continue;
    }
    // `x]` closes the oldest open x, so equal calls must return in the order they were made.
    if (std::exchange(last_return[*label], operation.ret) > operation.ret) return std::nullopt;
    tokens.emplace_back(operation.call, "[" + *label);
    if (!operation.pending()) tokens.emplace_back(operation.ret, *label + "]");
  }
  std::ranges::sort(tokens);
  std::string text;
  for (const auto& [event, token] : tokens) absl::StrAppend(&text, text.empty() ? "" : " ", token);
  return text;
}

}  // namespace qqc
