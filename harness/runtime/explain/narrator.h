// Says why the last execution failed. That execution must have kept a journal.
#ifndef QQC_HARNESS_RUNTIME_EXPLAIN_NARRATOR_H_
#define QQC_HARNESS_RUNTIME_EXPLAIN_NARRATOR_H_

#include <map>
#include <string>

#include "harness/protocol/trace.h"
#include "harness/runtime/core/symbolizer.h"
#include "harness/runtime/explain/step_text.h"
#include "harness/runtime/memory/race_detector.h"
#include "harness/runtime/workload/executor.h"

namespace qqc::internal {

class Narrator {
 public:
  Narrator(const Target& target, const Execution& execution, Symbolizer& symbolizer)
      : target_(target),
        execution_(execution),
        symbolizer_(symbolizer),
        text_(symbolizer, execution.object) {}

  // Names that stay the same while a counterexample is minimized.
  std::string CauseOfFailure();
  std::string CauseOfRace(const Race& race);

  // Each gives a reason, and puts notes on the steps that it mentions.
  std::string TellFailure();
  std::string TellRace(const Race& race);
  std::string TellObstruction();

  // Fills in the steps, the overtaking pair, and culprits if there are none.
  void AddSteps(protocol::Trace& trace);

 private:
  std::string LineOf(Site site);
  // "thread 1 in push(3)"
  std::string Who(const JournalEntry& entry) const;
  // Notes the site, and returns "thread 1 in push(3) at stack.h:12".
  std::string Mention(Site site, const std::string& note);
  std::string TellStuckThreads();
  std::string TellWait(const VirtualThread& thread) const;
  std::optional<Overtaking> NoteOvertaking();

  const Target& target_;
  const Execution& execution_;
  Symbolizer& symbolizer_;
  StepText text_;
  std::map<Site, std::string> notes_;
};

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_EXPLAIN_NARRATOR_H_
