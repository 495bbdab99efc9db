// Says why a detailed execution failed.
#ifndef QQC_HARNESS_RUNTIME_EXPLAIN_NARRATOR_H_
#define QQC_HARNESS_RUNTIME_EXPLAIN_NARRATOR_H_

#include <map>
#include <string>

#include "checkers/overtaking.h"
#include "harness/protocol/trace.h"
#include "harness/runtime/explain/step_text.h"
#include "harness/runtime/workload/target.h"

namespace qqc::runtime::explain {

class Narrator {
 public:
  Narrator(const workload::Target& target, const Execution& execution, Symbolizer& symbolizer)
      : target_(target),
        execution_(execution),
        symbolizer_(symbolizer),
        text_(execution, symbolizer) {}

  // Each gives a reason, and puts notes on the events that it mentions.
  std::string TellFailure();
  std::string TellRace(const Race& race);  // Both of its sites must name their events.
  std::string TellObstruction();

  // Fills in the steps, the overtaking pair, and culprits if there are none.
  void AddSteps(protocol::Trace& trace);

 private:
  // Notes the site, and returns "thread 1 in push(3) at stack.h:12".
  std::string Mention(Site site, const std::string& note);
  std::string TellStuckThreads();
  std::string TellWait(const StuckThread& thread) const;
  // The last step that `thread` took before there were `count` events.
  EventId LastStepBefore(size_t count, ThreadId thread) const;
  // The step that a passage's t1 or t2 belongs to.
  EventId StepOfMark(uint32_t mark) const;
  std::optional<Overtaking> NoteOvertaking();

  const workload::Target& target_;
  const Execution& execution_;
  Symbolizer& symbolizer_;
  StepText text_;
  std::map<EventId, std::string> notes_;
};

}  // namespace qqc::runtime::explain

#endif  // QQC_HARNESS_RUNTIME_EXPLAIN_NARRATOR_H_
