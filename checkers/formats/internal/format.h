// What a file format provides. A new one is a file that defines a Format, and a line below.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_FORMAT_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_FORMAT_H_

#include <array>
#include <string_view>

#include "checkers/formats/history_file.h"
#include "checkers/formats/internal/assembler.h"
#include "checkers/formats/internal/history_writer.h"
#include "checkers/formats/internal/text_input.h"

namespace qqc::formats {

struct Format {
  HistoryFormat id;
  std::string_view name;
  // Whether a history in this format may start as `head` does, which is a few lines' worth of text.
  bool (*recognizes)(std::string_view head);
  // Reads the rest of `input`, which is past any title.
  HistoryFile (*read)(TextInput& input, Assembler& assembler);
  void (*write)(HistoryWriter& writer);
};

extern const Format kJsonLinesFormat, kJsonArrayFormat, kEdnFormat, kJepsenLogFormat, kViolinFormat,
    kFastlinFormat, kCsvFormat, kTsvFormat, kBracketFormat;

// In the order in which they are asked to recognize a file.
inline constexpr std::array kFormats = {
    &kEdnFormat, &kJsonLinesFormat, &kJsonArrayFormat, &kJepsenLogFormat, &kViolinFormat,
    &kTsvFormat, &kCsvFormat,       &kFastlinFormat,   &kBracketFormat,
};

// Consumes the comments and the title at the start of `input`, and tells what follows them.
const Format& DetectFormat(TextInput& input, Assembler& assembler);

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_FORMAT_H_
