// The probe for real threads. It has the interface of the harness's qqc::Probe, and does nothing.
#ifndef QQC_STRUCTURES_NO_PROBE_H_
#define QQC_STRUCTURES_NO_PROBE_H_

namespace qqc {

struct NoProbe {
  static void EnterWire(const void* /*wire*/, bool /*into_leaf*/) {}
  static void LeaveWire() {}
  static int Operation() { return 0; }
  static void Emit(int /*operation*/) {}
  struct Indivisible {};
};

}  // namespace qqc

#endif  // QQC_STRUCTURES_NO_PROBE_H_
