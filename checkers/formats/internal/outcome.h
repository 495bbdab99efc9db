// How an operation ended, by all the fields of a record that may say so: `type`, `status`,
// `success`, `found`, `error`, and `result` where it holds a word such as OK.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_OUTCOME_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_OUTCOME_H_

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "checkers/formats/internal/draft.h"
#include "checkers/formats/internal/record.h"

namespace qqc::formats {

struct Outcome {
  EventType type = EventType::kOk;
  // What these mean depends on the object, which is not known yet.
  Said success = Said::kNothing;
  Said found = Said::kNothing;
  bool uses_up_result = false;  // The field `result` was read as one of the above.
};

bool IsCall(const Record& record);
bool HasError(const Record& record);

// Reads true or false, 1 or 0, or yes or no.
std::optional<bool> TruthOf(const Scalar& scalar);

class OutcomeReader {
 public:
  explicit OutcomeReader(Draft& draft) : draft_(draft) {}

  // For a return or a row, of an operation called `verb`.
  Outcome Read(const Record& record, Verb verb);
  // Refuses a result that was taken for a status, and has since turned out to be a value too.
  void Finish();

 private:
  void ReadResult(const Record& record, Verb verb, Outcome& outcome);
  bool IsStored(std::string_view text);

  Draft& draft_;
  std::map<std::string, uint32_t> doubtful_lines_;  // By word.
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_OUTCOME_H_
