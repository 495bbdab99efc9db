// Parses as much of EDN as histories need, and passes over the rest (sets, tags, characters, nested
// maps) without building it.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_EDN_PARSER_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_EDN_PARSER_H_

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>
#include <string_view>

#include "checkers/formats/internal/record.h"

namespace qqc::formats {

class EdnParser {
 public:
  // Thrown when the text ends inside a form.
  struct Truncated {};

  // Starts on `text`, whose first line is `line`. Scalars last until the next start.
  void Start(std::string_view text, uint32_t line);
  size_t position() const { return position_; }

  // Reads a map, with or without a tag, into `record`. False if it was discarded by #_.
  bool ReadMap(Record& record);
  // Reads a form as a record's value. Symbols become text.
  Scalar ReadValue(Record& record) { return ReadForm(2, &record); }

 private:
  // The items of lists are kept in `lists`, if that is given.
  Scalar ReadForm(size_t depth, Record* lists = nullptr);
  Scalar ReadCollection(char closer, size_t depth, Record* lists);
  Scalar ReadAtom();
  std::string_view ReadToken();
  std::string_view ReadString();
  void ReadEscape(std::string& out);
  char32_t ReadCodeUnit();
  // Passes over blanks, comments and discarded forms, and gives the next character.
  char Look(size_t depth);
  char Take();
  uint32_t Line() const;

  std::string_view text_;
  size_t position_ = 0;
  uint32_t first_line_ = 0;
  std::deque<std::string> unescaped_;
  FieldNameCache names_;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_EDN_PARSER_H_
