// Reads a record's name, key, argument and result into a draft's operation.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_OPERATION_READER_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_OPERATION_READER_H_

#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/formats/internal/draft.h"
#include "checkers/formats/internal/outcome.h"
#include "checkers/formats/internal/record.h"

namespace qqc::formats {

class OperationReader {
 public:
  explicit OperationReader(Draft& draft) : draft_(draft) {}

  // Adds the operation that a call or a row starts.
  OperationId Start(const Record& record, int32_t process);
  // Refuses a return that names another operation or object than its call did.
  void CheckReturn(OperationId id, const Record& record);
  // Takes the result of a return or a row that is ok.
  void Complete(OperationId id, const Record& record, const Outcome& outcome);
  // Refuses a result that would be lost, in a row without an end or an `info` event.
  void CheckUnfinished(OperationId id, const Record& record, const Outcome& outcome);
  // Refuses a history in which only some values are [key value].
  void Finish() const;

 private:
  // A record's value, without the key that it may carry.
  struct Payload {
    const Scalar* first;
    const Scalar* second = nullptr;
    const Scalar* key = nullptr;
    bool is_keyed = false;
  };

  static Payload ReadPayload(const Record& record, Verb verb, bool may_be_keyed);
  Payload ReadReturnPayload(const Record& record, OperationId id) const;
  Verb ReadVerb(const Record& record);
  uint32_t ReadObject(const Record& record, const Scalar* key);
  const Scalar& ChooseResult(const Record& record, const Payload& payload, const Outcome& outcome,
                             OperationId id);
  void CompleteDrain(Operation& operation, const Record& record, const Scalar& list);
  void CompleteTransaction(Operation& operation, const Record& record, const Scalar& list);
  std::vector<Access> ReadAccesses(const Record& record, const Scalar& list, bool has_reads);

  Draft& draft_;
  absl::flat_hash_map<Value, uint32_t> objects_;
  std::vector<std::pair<std::string, Verb>> verb_cache_;
  uint32_t keyed_line_ = 0;
  uint32_t keyless_line_ = 0;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_OPERATION_READER_H_
