// Watches the fields whose names mean nothing to us, since one of them may hold a result.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_UNKNOWN_FIELDS_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_UNKNOWN_FIELDS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "checkers/formats/internal/draft.h"
#include "checkers/formats/internal/record.h"
#include "checkers/spec.h"

namespace qqc::formats {

class UnknownFields {
 public:
  explicit UnknownFields(Draft& draft) : draft_(draft) {}

  // `completed` is the operation's wording if the record says that it took place, and else null.
  void Watch(const Record& record, Wording* completed);
  // Refuses a field that may bear on the verdict for such an object, and notes the others.
  void Finish(SpecKind spec);

 private:
  struct Seen {
    std::string name;
    bool is_commonplace;
    // So far it has held only integers, and only where the operation has no other value.
    bool may_hold_results = true;
    uint32_t first_result_line = 0;
    // By its name, the truth value with which it says that an operation did not end well.
    std::optional<bool> bad_truth = std::nullopt;
    bool holds_truths = true;     // So far only true and false, 1 and 0, or yes and no.
    bool repeats_process = true;  // So far it has equalled the process.
    bool repeats_value = true;
    bool is_beside_status = false;  // These two are of the record that has its second value.
    bool is_beside_time_of_day = false;
    std::optional<size_t> first_hash = std::nullopt;
    // The first line of each kind, or 0.
    uint32_t second_value_line = 0;
    uint32_t not_one_line = 0;
    uint32_t bad_end_line = 0;
    uint32_t unanswered_line = 0;      // An operation that would have an answer in a set has none.
    uint32_t unanswered_try_line = 0;  // It is false, and a cas, delete or acquire has no answer.
  };

  Seen* Find(std::string_view name);
  static void WatchValues(const Record& record, const Scalar& value, Seen& seen);
  static void WatchTruth(const Record& record, bool truth, Verb verb, Seen& seen);
  static void CheckMeaning(const Seen& seen, SpecKind spec);
  void NoteFlag(const Record::UnknownField& field, Wording& wording);

  Draft& draft_;
  std::vector<Seen> seen_;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_UNKNOWN_FIELDS_H_
