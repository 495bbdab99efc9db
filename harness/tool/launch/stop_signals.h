#ifndef QQC_HARNESS_TOOL_LAUNCH_STOP_SIGNALS_H_
#define QQC_HARNESS_TOOL_LAUNCH_STOP_SIGNALS_H_

#include <csignal>
#include <utility>
#include <vector>

namespace qqc::tool::launch {

// While one exists, SIGINT, SIGTERM and SIGHUP are only counted, and interrupt poll(). A closed
// pipe or a limit on file sizes gives an error in place of a signal. Only one may exist at a time.
class StopSignals {
 public:
  enum class Hangup : bool { kStops, kLeftAlone };

  explicit StopSignals(Hangup hangup = Hangup::kStops);
  StopSignals(const StopSignals&) = delete;
  StopSignals& operator=(const StopSignals&) = delete;
  ~StopSignals();

  int count() const;

 private:
  void Handle(int signal, void (*handler)(int));

  std::vector<std::pair<int, struct sigaction>> previous_;
};

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_STOP_SIGNALS_H_
