// Watches the fields whose names mean nothing to us, since one of them may hold a result.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_UNKNOWN_FIELDS_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_UNKNOWN_FIELDS_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <vector>

#include "checkers/formats/internal/draft.h"
#include "checkers/formats/internal/record.h"

namespace qqc::formats {

class UnknownFields {
 public:
  explicit UnknownFields(Draft& draft) : draft_(draft) {}

  // `completed` is the operation's wording if the record says that it took place, and else null.
  void Watch(const Record& record, Wording* completed);
  // Refuses a field that has held only what look like results, and notes the others.
  void Finish();

 private:
  struct Seen {
    std::string name;
    bool is_commonplace;
    // So far it has held only integers, and only where the operation has no other value.
    bool may_hold_results = true;
    uint32_t first_result_line = 0;
  };

  Seen* Find(std::string_view name);
  void NoteFlag(const Record::UnknownField& field, Wording& wording);

  Draft& draft_;
  std::vector<Seen> seen_;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_UNKNOWN_FIELDS_H_
