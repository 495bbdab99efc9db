#ifndef QQC_CHECKERS_INTERNAL_FINGERPRINT_H_
#define QQC_CHECKERS_INTERNAL_FINGERPRINT_H_

#include <cstdint>

namespace qqc::internal {

// A 128-bit digest of a multiset of facts, which can be added and taken away in any order. The
// search takes equal digests for equal states. Among a billion states, the odds that any two
// collide are below 1 in 10^20, and a collision cannot produce a yes.
struct Fingerprint {
  uint64_t low = 0;
  uint64_t high = 0;

  static Fingerprint Of(uint64_t a, uint64_t b) {
    return {Mix(Mix(a + 0x9e3779b97f4a7c15) ^ b), Mix(Mix(b + 0x632be59bd9b4e019) + a)};
  }
  Fingerprint& operator+=(Fingerprint other) {
    low += other.low;
    high += other.high;
    return *this;
  }
  Fingerprint& operator-=(Fingerprint other) {
    low -= other.low;
    high -= other.high;
    return *this;
  }
  friend bool operator==(Fingerprint, Fingerprint) = default;

 private:
  // SplitMix64's finalizer, a bijection.
  static uint64_t Mix(uint64_t bits) {
    bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9;
    bits = (bits ^ (bits >> 27)) * 0x94d049bb133111eb;
    return bits ^ (bits >> 31);
  }
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_FINGERPRINT_H_
