// What a target binary can be asked to do. Each may throw UnusableError.
#ifndef QQC_HARNESS_RUNTIME_JOBS_JOBS_H_
#define QQC_HARNESS_RUNTIME_JOBS_JOBS_H_

#include "harness/runtime/jobs/session.h"

namespace qqc::runtime::jobs {

void FuzzJob(const workload::Workload& workload, const protocol::Request& request,
             const ReplySink& sink);
void ExploreJob(const workload::Workload& workload, const protocol::Request& request,
                const ReplySink& sink);
void StressJob(const workload::Workload& workload, const protocol::Request& request,
               const ReplySink& sink);
void RecoverJob(const workload::Workload& workload, const protocol::Request& request,
                const ReplySink& sink);

inline constexpr double kDefaultReplaySeconds = 10;

// With `minimize`, an execution that still fails is shrunk.
protocol::Replayed Replay(const workload::Workload& workload,
                          const protocol::Counterexample& recorded,
                          const protocol::Request& request, bool minimize);

// As a plain libFuzzer binary, with its flags.
[[noreturn]] void RunAsLibFuzzer(const workload::Workload& workload, int argc, char** argv);

}  // namespace qqc::runtime::jobs

#endif  // QQC_HARNESS_RUNTIME_JOBS_JOBS_H_
