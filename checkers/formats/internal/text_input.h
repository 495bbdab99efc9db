// The one place where bytes become text. Readers see UTF-8 with "\n" line ends and no byte-order
// mark, through a window of bounded size, however the file was saved and however long it is.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_TEXT_INPUT_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_TEXT_INPUT_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

namespace qqc::formats {

class TextInput {
 public:
  // Stores up to `size` bytes and returns how many: 0 at the end.
  using Source = std::function<size_t(char* bytes, size_t size)>;

  // This many bytes after the window may be read, as simdjson needs.
  static constexpr size_t kPadding = 64;

  TextInput(Source source, std::function<bool(uint32_t lines)> keep_reading);

  // The text that has been read and not yet consumed. Valid until the window grows.
  std::string_view window() const { return {buffer_.get() + begin_, end_ - begin_}; }
  // The line on which the window starts.
  uint32_t line() const { return line_; }

  // Makes the window longer, unless the input is at its end. Refuses a record past the limit.
  bool Grow();
  // The window, of `size` bytes at least if the input has them.
  std::string_view Peek(size_t size) {
    while (end_ - begin_ < size && Grow()) continue;
    return window();
  }
  void Consume(size_t size);

  struct Line {
    std::string_view text;  // Without its end.
    uint32_t number = 0;
    bool is_terminated = true;
  };
  // Consumes a line. False at the end of the input.
  bool NextLine(Line& line);

  // Refuses a line or a record of `size` bytes if that is past the limit.
  void CheckRecordSize(size_t size) const;

 private:
  enum class Encoding : uint8_t { kUnknown, kUtf8, kUtf16Little, kUtf16Big };

  void MakeRoom();
  void DetectEncoding();
  size_t ReadUtf8(char* out);
  size_t ReadUtf16(char* out);
  size_t NormalizeLineEnds(char* text, size_t size);
  uint32_t LineAt(const char* place) const;

  Source source_;
  std::function<bool(uint32_t)> keep_reading_;
  std::unique_ptr<char[]> buffer_;
  size_t begin_ = 0;
  size_t end_ = 0;
  size_t capacity_ = 0;
  size_t block_bytes_ = 0;
  uint32_t line_ = 1;
  Encoding encoding_ = Encoding::kUnknown;
  std::string undecoded_;
  bool after_carriage_return_ = false;
  bool at_end_ = false;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_TEXT_INPUT_H_
