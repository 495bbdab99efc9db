#include "checkers/formats/internal/edn_parser.h"

#include <algorithm>
#include <array>
#include <charconv>

namespace qqc::formats {
namespace {

constexpr bool IsEdnBlank(char c) { return c == ' ' || c == ',' || (c >= '\t' && c <= '\r'); }

constexpr std::array<bool, 256> kEndsEdnToken = [] {
  std::array<bool, 256> ends = {};
  for (const char c : std::string_view(" ,\t\n\v\f\r()[]{}\";"))
    ends[static_cast<size_t>(c)] = true;
  return ends;
}();

}  // namespace

void EdnParser::Start(std::string_view text, uint32_t line) {
  text_ = text;
  position_ = 0;
  first_line_ = line;
  if (!unescaped_.empty()) unescaped_.clear();
}

uint32_t EdnParser::Line() const {
  return first_line_ +
         static_cast<uint32_t>(std::count(text_.begin(), text_.begin() + position_, '\n'));
}

char EdnParser::Take() {
  if (position_ == text_.size()) throw Truncated();
  return text_[position_++];
}

char EdnParser::Look(size_t depth) {
  while (true) {
    const char c = Take();
    if (IsEdnBlank(c)) continue;
    if (c == ';') {
      while (Take() != '\n') continue;
    } else if (c == '#' && text_.substr(position_).starts_with('_')) {
      ++position_;
      ReadForm(depth + 1);
    } else {
      --position_;
      return c;
    }
  }
}

bool EdnParser::ReadMap(Record& record) {
  if (text_.starts_with("#_")) {
    position_ = 2;
    ReadForm(1);
    return false;
  }
  if (text_.starts_with('#')) ReadToken();
  if (Look(1) != '{') Refuse(Line(), "expected a map");
  ++position_;
  record.Reset(first_line_);
  while (Look(1) != '}') {
    const Scalar key = ReadForm(2);
    if (key.kind == Scalar::Kind::kCompound && key.text == "{") {
      Refuse(first_line_, "the map that starts here does not end");
    }
    if (Look(1) == '}') Refuse(Line(), "the key ", Describe(key), " has no value");
    const std::optional<FieldName> name = names_.Find(key.text);
    record.Put(name, key.text, ReadForm(2, Record::KeepsLists(name) ? &record : nullptr));
  }
  record.Complete();
  ++position_;
  return true;
}

Scalar EdnParser::ReadForm(size_t depth, Record* lists) {
  const auto check_depth = [&](size_t most) {
    if (depth > most) Refuse(Line(), "nesting deeper than the limit of ", kMaxNesting);
  };
  check_depth(kMaxNesting + 1);
  const char c = Look(depth);
  switch (c) {
    case '"':
      return Scalar::Text(ReadString());
    case '[':
    case '(':
      check_depth(kMaxNesting);
      return ReadCollection(c == '[' ? ']' : ')', depth, lists);
    case '{':
      check_depth(kMaxNesting);
      ReadCollection('}', depth, nullptr);
      return Scalar::Of(Scalar::Kind::kCompound, depth == 2 && lists == nullptr ? "{" : "");
    case ']':
    case ')':
    case '}':
      Refuse(Line(), "malformed EDN: unexpected ", Excerpt(text_.substr(position_, 1)));
    case '\\': {
      const size_t start = ++position_;
      Take();
      ReadToken();
      return Scalar::Text(text_.substr(start, position_ - start));
    }
    case '#': {
      // A set, a tagged form such as #uuid "...", or ##NaN.
      const std::string_view tag = ReadToken();
      if (tag.starts_with("##")) return Scalar::Of(Scalar::Kind::kInvalid, tag);
      return ReadForm(depth + 1, lists);
    }
    default:
      return ReadAtom();
  }
}

Scalar EdnParser::ReadCollection(char closer, size_t depth, Record* lists) {
  ++position_;
  const size_t start = lists != nullptr ? lists->StartList() : 0;
  while (Look(depth) != closer) {
    const Scalar item = ReadForm(depth + 1, lists);
    if (lists != nullptr) lists->AddItem(item);
  }
  ++position_;
  return lists != nullptr ? lists->EndList(start) : Scalar::Of(Scalar::Kind::kCompound);
}

std::string_view EdnParser::ReadToken() {
  const size_t start = position_;
  while (position_ < text_.size() && !kEndsEdnToken[static_cast<unsigned char>(text_[position_])]) {
    ++position_;
  }
  return text_.substr(start, position_ - start);
}

Scalar EdnParser::ReadAtom() {
  const std::string_view token = ReadToken();
  if (token.starts_with(':')) {
    return {.kind = Scalar::Kind::kText,
            .is_keyword = true,
            .may_be_nil = token == ":empty",
            .text = token.substr(1)};
  }
  // Clojure marks its big numbers with N and M.
  if (token.ends_with('N') || token.ends_with('M')) {
    const Scalar number = ReadNumber(token.substr(0, token.size() - 1));
    if (number.kind != Scalar::Kind::kText) return number;
  }
  const Scalar word = ReadWord(token);
  // A symbol such as `empty` or `_` may be a value like any other.
  const bool is_symbol = word.kind == Scalar::Kind::kNil && !token.empty() &&
                         !SameIgnoringCase(token, "nil") && !SameIgnoringCase(token, "null") &&
                         !SameIgnoringCase(token, "none");
  return is_symbol ? Scalar{.kind = Scalar::Kind::kText, .may_be_nil = true, .text = token} : word;
}

std::string_view EdnParser::ReadString() {
  const size_t start = ++position_;
  char c = Take();
  while (c != '"' && c != '\\') c = Take();
  const std::string_view plain = text_.substr(start, position_ - 1 - start);
  if (c == '"') return plain;
  std::string& text = unescaped_.emplace_back(plain);
  for (; c != '"'; c = Take()) {
    if (c == '\\') {
      ReadEscape(text);
    } else {
      text += c;
    }
  }
  return text;
}

void EdnParser::ReadEscape(std::string& out) {
  constexpr std::string_view kEscapes = "\"\\/bfnrt";
  constexpr std::string_view kMeanings = "\"\\/\b\f\n\r\t";
  const char c = Take();
  if (const size_t known = kEscapes.find(c); known != kEscapes.npos) {
    out += kMeanings[known];
    return;
  }
  if (c != 'u') Refuse(Line(), "malformed EDN: a string has an unknown escape");
  char32_t code = ReadCodeUnit();
  if (IsSurrogate(code)) {
    code = Take() == '\\' && Take() == 'u' ? JoinSurrogates(code, ReadCodeUnit()) : 0;
    if (code == 0) Refuse(Line(), "malformed EDN: a string has half of a surrogate pair");
  }
  char bytes[4];
  out.append(bytes, EncodeUtf8(code, bytes));
}

char32_t EdnParser::ReadCodeUnit() {
  const char digits[] = {Take(), Take(), Take(), Take()};
  uint16_t unit = 0;
  if (std::from_chars(std::begin(digits), std::end(digits), unit, 16).ptr != std::end(digits)) {
    Refuse(Line(), "malformed EDN: \\u needs four hexadecimal digits");
  }
  return unit;
}

}  // namespace qqc::formats
