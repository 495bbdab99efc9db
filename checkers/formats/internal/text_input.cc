#include "checkers/formats/internal/text_input.h"

#include <algorithm>
#include <cstring>
#include <utility>

#include "checkers/formats/internal/refusal.h"

namespace qqc::formats {
namespace {

using namespace std::string_view_literals;

constexpr size_t kFirstBlockBytes = size_t{2} << 10;
constexpr size_t kLargestBlockBytes = size_t{128} << 10;  // Stays in the cache until it is parsed.

constexpr std::pair<std::string_view, std::string_view> kForeignSignatures[] = {
    {"\x1F\x8B", "compressed with gzip; try `zcat FILE | qqc check -`"},
    {"\x28\xB5\x2F\xFD", "compressed with zstd; try `zstdcat FILE | qqc check -`"},
    {"PK\x03\x04", "a zip archive or a spreadsheet; unpack it, or save it as CSV"},
    {"\xFF\xFE\0\0"sv, "in UTF-32; save it as UTF-8"},
    {"\0\0\xFE\xFF"sv, "in UTF-32; save it as UTF-8"},
};

}  // namespace

TextInput::TextInput(Source source, std::function<bool(uint32_t)> keep_reading)
    : source_(std::move(source)), keep_reading_(std::move(keep_reading)) {}

void TextInput::CheckRecordSize(size_t size) const {
  if (size > kMaxRecordBytes) {
    Refuse(line_, "a line or record is longer than the limit of ", kMaxRecordBytes >> 20, " MiB");
  }
}

bool TextInput::Grow() {
  CheckRecordSize(end_ - begin_);
  if (at_end_) return false;
  if (line_ > kMaxLines) Refuse(line_, "more lines than the limit of ", kMaxLines);
  if (keep_reading_ && !keep_reading_(line_ - 1)) {
    throw Refusal(line_, "the reading was stopped here", absl::StatusCode::kCancelled);
  }
  MakeRoom();

  if (encoding_ == Encoding::kUnknown) DetectEncoding();
  char* const block = buffer_.get() + end_;
  const size_t size = encoding_ == Encoding::kUtf8 ? ReadUtf8(block) : ReadUtf16(block);
  const size_t kept = NormalizeLineEnds(block, size);
  if (const void* nul = std::memchr(block, 0, kept)) {
    Refuse(LineAt(static_cast<const char*>(nul)), "a NUL byte: the file is damaged, or not text");
  }
  end_ += kept;
  std::memset(buffer_.get() + end_, 0, kPadding);
  return kept > 0 || !at_end_;
}

// Blocks start small, since most files are. Decoding makes a block half as long again at most.
void TextInput::MakeRoom() {
  block_bytes_ = std::clamp(2 * block_bytes_, kFirstBlockBytes, kLargestBlockBytes);
  const std::string_view kept = window();
  const size_t needed = kept.size() + 2 * block_bytes_ + kPadding;
  std::unique_ptr<char[]> old;
  if (needed > capacity_) {
    capacity_ = needed + kept.size();
    old = std::exchange(buffer_, std::make_unique_for_overwrite<char[]>(capacity_));
  }
  if (!kept.empty()) std::memmove(buffer_.get(), kept.data(), kept.size());
  begin_ = 0;
  end_ = kept.size();
}

void TextInput::DetectEncoding() {
  constexpr size_t kSignatureBytes = 4;
  char head[kSignatureBytes];
  size_t size = 0;
  while (size < kSignatureBytes) {
    const size_t more = source_(head + size, kSignatureBytes - size);
    if (more == 0) break;
    size += more;
  }
  std::string_view start(head, size);
  for (const auto& [signature, meaning] : kForeignSignatures) {
    if (start.starts_with(signature)) Refuse(1, "the file is ", meaning);
  }
  // Without a mark, UTF-16 shows in the NULs of its first two characters.
  const auto has_nuls_at = [&](size_t i) {
    return size == kSignatureBytes && head[i] == 0 && head[i + 2] == 0 && head[1 - i] != 0;
  };
  if (TakePrefix(start, "\xFF\xFE") || has_nuls_at(1)) {
    encoding_ = Encoding::kUtf16Little;
  } else if (TakePrefix(start, "\xFE\xFF") || has_nuls_at(0)) {
    encoding_ = Encoding::kUtf16Big;
  } else {
    TakePrefix(start, kByteOrderMark);
    encoding_ = Encoding::kUtf8;
  }
  undecoded_ = start;
}

size_t TextInput::ReadUtf8(char* out) {
  const size_t held = undecoded_.copy(out, undecoded_.size());
  undecoded_.clear();
  const size_t size = source_(out + held, block_bytes_);
  at_end_ = size == 0;
  return held + size;
}

size_t TextInput::ReadUtf16(char* out) {
  const size_t held = undecoded_.size();
  undecoded_.resize(held + block_bytes_);
  undecoded_.resize(held + source_(&undecoded_[held], block_bytes_));
  at_end_ = undecoded_.size() == held;

  const size_t high = encoding_ == Encoding::kUtf16Little ? 1 : 0;
  const auto unit = [&](size_t i) -> char32_t {
    return char32_t{static_cast<unsigned char>(undecoded_[i + high])} << 8 |
           static_cast<unsigned char>(undecoded_[i + 1 - high]);
  };
  char* next = out;
  size_t used = 0;
  while (used + 2 <= undecoded_.size()) {
    char32_t code = unit(used);
    if (IsSurrogate(code)) {
      if (used + 4 > undecoded_.size()) break;
      code = JoinSurrogates(code, unit(used + 2));
      if (code == 0) Refuse(LineAt(next), "malformed UTF-16");
      used += 2;
    }
    used += 2;
    next = EncodeUtf8(code, next);
  }
  undecoded_.erase(0, used);
  if (at_end_ && !undecoded_.empty()) {
    Refuse(LineAt(next), "the file is cut short in the middle of a UTF-16 character");
  }
  return static_cast<size_t>(next - out);
}

size_t TextInput::NormalizeLineEnds(char* text, size_t size) {
  if (!after_carriage_return_ && std::memchr(text, '\r', size) == nullptr) return size;
  bool after_return = after_carriage_return_;
  size_t kept = 0;
  for (size_t i = 0; i < size; ++i) {
    const char c = text[i];
    text[kept] = c == '\r' ? '\n' : c;
    kept += c == '\n' && after_return ? 0 : 1;
    after_return = c == '\r';
  }
  after_carriage_return_ = after_return;
  return kept;
}

uint32_t TextInput::LineAt(const char* place) const {
  return line_ + static_cast<uint32_t>(std::count(window().data(), place, '\n'));
}

void TextInput::Consume(size_t size) {
  const std::string_view text = window().substr(0, size);
  for (size_t at = text.find('\n'); at != text.npos; at = text.find('\n', at + 1)) ++line_;
  begin_ += size;
}

bool TextInput::NextLine(Line& line) {
  size_t length = window().find('\n');
  while (length == std::string_view::npos) {
    const size_t searched = window().size();
    if (!Grow()) break;
    length = window().find('\n', searched);
  }
  if (begin_ == end_) return false;
  line = {window().substr(0, length), line_, length != std::string_view::npos};
  CheckRecordSize(line.text.size());
  begin_ += line.text.size() + (line.is_terminated ? 1 : 0);
  line_ += line.is_terminated ? 1 : 0;
  return true;
}

}  // namespace qqc::formats
