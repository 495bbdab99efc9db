// Pairs the records of any format into operations, with Jepsen's meanings:
//
// - `ok`: the operation took place.
// - `fail`: it had no effect, so it is left out.
// - `info`: it may take effect at any later time, or never, so it stays pending. If its process
//   calls again, the pending call moves to a process of its own.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_ASSEMBLER_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_ASSEMBLER_H_

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/formats/history_file.h"
#include "checkers/formats/internal/draft.h"
#include "checkers/formats/internal/hidden_clocks.h"
#include "checkers/formats/internal/intervals.h"
#include "checkers/formats/internal/operation_reader.h"
#include "checkers/formats/internal/outcome.h"
#include "checkers/formats/internal/record.h"
#include "checkers/formats/internal/unknown_fields.h"

namespace qqc::formats {

class Assembler {
 public:
  explicit Assembler(const ReadOptions& options) : options_(options) {}

  // Takes an event, a row with a start and an end, or a header that names the specification.
  void Add(const Record& record);

  // The file says what kind of object it is about. The user's choice comes first.
  void DeclareSpec(SpecKind spec, uint32_t line);
  std::optional<SpecKind> spec() const { return options_.spec ? options_.spec : declared_spec_; }
  const ReadOptions& options() const { return options_; }

  // The records' `process` only pairs each call with its return.
  void TreatProcessesAsCallIds() { processes_are_call_ids_ = true; }

  // Counts a line that was passed over, for a note. `what` is a literal such as "title line".
  void Skip(std::string_view what, uint32_t line);

  // Makes room for the operations of a file of which `share` has been read.
  void ExpectRest(double share);

  HistoryFile Finish();

  // For a reader that needs no pairing.
  HistoryFile Finish(History history, SpecKind spec);

 private:
  struct Skipped {
    std::string_view what;
    uint32_t first_line;
    size_t count;
  };

  void AddHeader(const Record& record);
  void AddCall(const Record& record);
  void AddReturn(const Record& record);
  void AddRow(const Record& record);
  Outcome ReadOutcome(OperationId id, const Record& record);
  const Scalar& ReadTime(const Record& record, Field field);
  void AddEventTime(OperationId id, bool is_call, const Record& record);
  void WatchOtherProcess(const Record& record, int32_t process);
  int32_t ReadProcess(const Record& record);
  std::string DescribeProcess(const Record& record) const;

  void NumberNamedProcesses();
  void OrderByTime(bool names_processes);
  std::vector<std::string> Notes() const;

  const ReadOptions& options_;
  Draft draft_;
  OperationReader operations_{draft_};
  OutcomeReader outcomes_{draft_};
  UnknownFields unknown_fields_{draft_};
  HiddenClocks hidden_clocks_;
  Intervals intervals_;
  std::optional<SpecKind> declared_spec_;

  // Until the end, a process that has a name, or a number that is too large, is negative.
  absl::flat_hash_map<std::string, int32_t> named_processes_;
  int32_t made_up_processes_ = 0;
  absl::flat_hash_map<int32_t, OperationId> open_;
  absl::flat_hash_map<int32_t, OperationId> timed_out_;

  struct TimeName {
    std::string spelling;
    uint32_t nanos_per_unit;
    uint32_t line;
  };
  std::array<std::optional<TimeName>, 3> time_names_;  // The first of a start, an end and a time.
  absl::flat_hash_map<int32_t, std::string> other_processes_;  // See Record::other_process().
  bool processes_are_shared_ = false;

  EventIndex events_ = 0;
  size_t nemesis_events_ = 0;
  size_t rows_ = 0;
  size_t rows_with_process_ = 0;
  uint32_t row_without_process_line_ = 0;
  bool processes_are_call_ids_ = false;
  std::vector<Skipped> skipped_;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_ASSEMBLER_H_
