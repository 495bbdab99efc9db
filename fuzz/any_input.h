// Lets the search choose the wire on which each increment enters a counting network.
#ifndef QQC_FUZZ_ANY_INPUT_H_
#define QQC_FUZZ_ANY_INPUT_H_

#include <qqc/qqc.h>

#include <cstddef>
#include <cstdint>

template <template <int> class Network, int Width>
struct AnyInput {
  int64_t Increment() { return network.Increment(static_cast<size_t>(qqc::Choose(Width))); }
  static bool HasStepProperty(AnyInput& counter) { return counter.network.HasStepProperty(); }

  Network<Width> network;
};

#endif  // QQC_FUZZ_ANY_INPUT_H_
