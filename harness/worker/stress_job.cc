#include "harness/worker/jobs.h"
namespace qqc::internal {
void StressJob(const Target&, const Request&, const EventSink&) {
  throw UnusableError("stress is not built yet");
}
}  // namespace qqc::internal
