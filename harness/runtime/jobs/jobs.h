// What a target binary can be asked to do. Each may throw UnusableError.
#ifndef QQC_HARNESS_RUNTIME_JOBS_JOBS_H_
#define QQC_HARNESS_RUNTIME_JOBS_JOBS_H_

#include "harness/protocol/messages.h"
#include "harness/runtime/jobs/session.h"
#include "harness/runtime/workload/target.h"

namespace qqc::internal {

void FuzzJob(const Target& target, const protocol::Request& request, const EventSink& sink);
void ExploreJob(const Target& target, const protocol::Request& request, const EventSink& sink);
void StressJob(const Target& target, const protocol::Request& request, const EventSink& sink);
void RecoverJob(const Target& target, const protocol::Request& request, const EventSink& sink);

inline constexpr double kDefaultReplaySeconds = 10;

// With `minimize`, an execution that still fails is shrunk.
protocol::Replayed Replay(const Target& target, const protocol::Counterexample& recorded,
                          const protocol::Request& request, bool minimize);

// As a plain libFuzzer binary, with its flags.
[[noreturn]] void RunAsLibFuzzer(const Target& target, int argc, char** argv);

}  // namespace qqc::internal

#endif  // QQC_HARNESS_RUNTIME_JOBS_JOBS_H_
