// Gives the failure and the races of an execution their causes, which name source lines.
//
// Finding a line takes a detailed execution and the symbolizer. So that is done only the first time
// that a *symptom* shows: a hash of the addresses in the code that the failure involves.
#ifndef QQC_HARNESS_RUNTIME_JUDGE_FAILURE_NAMER_H_
#define QQC_HARNESS_RUNTIME_JUDGE_FAILURE_NAMER_H_

#include "absl/container/flat_hash_map.h"
#include "harness/runtime/judge/causes.h"
#include "harness/runtime/judge/runner.h"

namespace qqc::runtime::judge {

class FailureNamer {
 public:
  // `allowed_races` are as for AllowRace in qqc.h.
  FailureNamer(std::vector<std::string> allowed_races, Runner& runner, Symbolizer& symbolizer,
               CauseTable& causes)
      : allowed_races_(std::move(allowed_races)),
        runner_(runner),
        symbolizer_(symbolizer),
        causes_(causes) {}

  // Appends to `found`. Returns false, and adds nothing, if the job was stopped first.
  bool Name(const Execution& execution, bool with_races, std::vector<CauseId>& found);
  // Of a race of a detailed execution. Nothing if it is allowed.
  std::optional<CauseId> CauseOf(const Execution& detailed, const Race& race);

 private:
  Cause CauseOfFailure(const Execution& detailed);
  std::string LineOf(const Execution& detailed, Site site) {
    return " " + symbolizer_.UserLocation(detailed.StackAt(site)).Short();
  }

  const std::vector<std::string> allowed_races_;
  Runner& runner_;
  Symbolizer& symbolizer_;
  CauseTable& causes_;
  absl::flat_hash_map<uint64_t, std::optional<CauseId>> cause_of_symptom_;
};

}  // namespace qqc::runtime::judge

#endif  // QQC_HARNESS_RUNTIME_JUDGE_FAILURE_NAMER_H_
