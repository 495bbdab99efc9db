// Finds a field that orders events, whatever its name, in a file that is not in that order.
#ifndef QQC_CHECKERS_FORMATS_INTERNAL_HIDDEN_CLOCKS_H_
#define QQC_CHECKERS_FORMATS_INTERNAL_HIDDEN_CLOCKS_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "checkers/formats/internal/record.h"

namespace qqc::formats {

class HiddenClocks {
 public:
  using Reading = std::pair<int64_t, uint32_t>;  // With its nine decimal places.

  // Takes a call or a return that has no time.
  void Watch(const Record& record, int32_t process, bool is_call);
  // Refuses a field that grows from calls to their returns, and goes backwards in the file.
  void Finish() const;

 private:
  struct Latest {
    Reading reading;
    bool is_call;
  };
  struct Candidate {
    std::string name;
    Reading first;
    Reading last;
    absl::flat_hash_map<int32_t, Latest> by_process = {};
    size_t rises = 0;  // From a call to its return.
    size_t ties = 0;
    bool falls = false;
    bool calls_are_alike = true;     // As with a latency that is 0 until the return.
    bool counts_per_process = true;  // Each process numbers its own events from the same start.
    uint32_t backward_line = 0;
  };

  std::vector<Candidate> candidates_;
};

}  // namespace qqc::formats

#endif  // QQC_CHECKERS_FORMATS_INTERNAL_HIDDEN_CLOCKS_H_
