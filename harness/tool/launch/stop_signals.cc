#include "harness/tool/launch/stop_signals.h"

#include <atomic>

namespace qqc::tool::launch {
namespace {

std::atomic<int> stop_signals_received = 0;

void CountStopSignal(int /*signal*/) { ++stop_signals_received; }

}  // namespace

StopSignals::StopSignals(Hangup hangup) {
  stop_signals_received = 0;
  Handle(SIGINT, CountStopSignal);
  Handle(SIGTERM, CountStopSignal);
  struct sigaction current{};
  sigaction(SIGHUP, nullptr, &current);
  const bool under_nohup = current.sa_handler == SIG_IGN;
  if (hangup == Hangup::kStops && !under_nohup) Handle(SIGHUP, CountStopSignal);
  Handle(SIGPIPE, SIG_IGN);
  Handle(SIGXFSZ, SIG_IGN);
}

StopSignals::~StopSignals() {
  for (const auto& [signal, action] : previous_) sigaction(signal, &action, nullptr);
}

int StopSignals::count() const { return stop_signals_received; }

void StopSignals::Handle(int signal, void (*handler)(int)) {
  struct sigaction action{};
  action.sa_handler = handler;
  action.sa_flags = SA_RESTART;
  sigaction(signal, &action, &previous_.emplace_back(signal, action).second);
}

}  // namespace qqc::tool::launch
