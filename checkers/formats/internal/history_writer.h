// What the writers of all formats share: how to spell the events, and the output.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_HISTORY_WRITER_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_HISTORY_WRITER_H_

#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>

#include "checkers/formats/internal/refusal.h"
#include "checkers/history.h"
#include "checkers/spec.h"
#include "checkers/support/events.h"

namespace qqc::formats {

class HistoryWriter {
 public:
  // How values are written in a form with types.
  struct Syntax {
    std::string_view nil;
    std::string_view list_separator = {};
    std::string_view read = {};  // In a transaction.
    std::string_view write = {};
  };
  static constexpr Syntax kJson = {"null", ", ", "\"r\"", "\"w\""};
  static constexpr Syntax kEdn = {"nil", " ", ":r", ":w"};

  // Without `out` it only finds out whether the history can be written.
  HistoryWriter(const History& history, SpecKind spec, std::ostream* out)
      : history_(history), spec_(spec), out_(out) {}

  const History& history() const { return history_; }
  SpecKind spec() const { return spec_; }

  // Whether the names of the operations alone would suggest another specification.
  bool NeedsSpec() const;
  // "key" or "object".
  std::string_view ObjectField() const;
  std::string Name(const Operation& operation) const;

  std::string Typed(Value value, Syntax syntax) const;
  // The `value` field of the operation's call or return.
  std::string EventValue(const Operation& operation, bool is_call, Syntax syntax) const;
  // For a form without types. Refuses a string that would be read back as something else.
  std::string Word(Value value, const Operation& operation, std::string_view nil,
                   std::string_view reserved) const;

  // For forms with processes, those with only one object, and those without lists.
  void RequireSequentialProcesses() const;
  void RequireOneObject() const;
  void RequireNoLists() const;

  template <typename... Parts>
  void Write(const Parts&... parts) {
    if (out_ == nullptr) return;
    Append(buffer_, parts...);
    if (buffer_.size() >= kBufferBytes) Flush();
  }
  void Flush();

 private:
  static constexpr size_t kBufferBytes = 64 << 10;

  std::string Accesses(const Operation& operation, bool is_call, Syntax syntax) const;

  const History& history_;
  const SpecKind spec_;
  std::ostream* const out_;
  std::string buffer_;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_HISTORY_WRITER_H_
