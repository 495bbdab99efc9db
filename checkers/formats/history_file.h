// Reads and writes histories in our own form and in other tools'. docs/histories.md describes them.
//
//   absl::StatusOr<HistoryFile> file = ReadHistoryFile("run.edn");
//   if (file.ok()) result = Check(file->history, file->spec, Condition::kQqc);
#ifndef QQC_CHECKERS_FORMATS_HISTORY_FILE_H_
#define QQC_CHECKERS_FORMATS_HISTORY_FILE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <iosfwd>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "checkers/history.h"
#include "checkers/spec.h"

namespace qqc {

enum class HistoryFormat : uint8_t {
  kJsonLines,
  kJsonArray,
  kEdn,
  kJepsenLog,
  kViolin,
  kFastlin,
  kCsv,
  kTsv,
  kBrackets,
};

// "jsonl", "json", "edn", "jepsen-log", "violin", "fastlin", "csv", "tsv", "brackets".
std::string_view FormatName(HistoryFormat format);
std::optional<HistoryFormat> ParseHistoryFormat(std::string_view name);

struct ReadOptions {
  // What is absent is taken from the content.
  std::optional<HistoryFormat> format = std::nullopt;
  std::optional<SpecKind> spec = std::nullopt;
  // The first value of a register, or of each key: `nil`, an integer, a word or a "quoted string".
  std::optional<std::string> initial = std::nullopt;
  // Whether an operation that ends at the timestamp at which another starts precedes it.
  bool touching_is_ordered = false;
  // Called after each block with the number of lines read. Returning false stops the reading.
  std::function<bool(uint32_t lines)> keep_reading = nullptr;
  // Whether a compare-and-set that failed without an error saw another value than it expected, as
  // in Porcupine's model of etcd. Otherwise it is left out, as in Jepsen.
  bool failed_cas_compared = false;
};

struct HistoryFile {
  History history;
  Spec spec;
  HistoryFormat format = HistoryFormat::kJsonLines;
  // If false, the processes were made up to fit the intervals, and `sc` has no meaning.
  bool names_processes = true;
  // What was left out or assumed, a sentence each.
  std::vector<std::string> notes;
  // The number of failed operations and of the nemesis's events, which the history leaves out.
  size_t left_out = 0;
};

// Reads the file at `path`, or standard input for "-". An error's message starts with the file and
// the line. Its code is kFailedPrecondition for a file of nothing but blanks and comments,
// kCancelled if `keep_reading` said to stop, and otherwise kInvalidArgument.
absl::StatusOr<HistoryFile> ReadHistoryFile(const std::string& path,
                                            const ReadOptions& options = {});

// The same for a file's content. Errors call it `name`.
absl::StatusOr<HistoryFile> ParseHistoryFile(std::string_view content, std::string_view name,
                                             const ReadOptions& options = {});

// Writes nothing, and returns kInvalidArgument, if `format` cannot express the history.
absl::Status WriteHistoryFile(const History& history, SpecKind spec, HistoryFormat format,
                              std::ostream& out);

}  // namespace qqc

#endif  // QQC_CHECKERS_FORMATS_HISTORY_FILE_H_
