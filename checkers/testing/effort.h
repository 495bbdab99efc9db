#ifndef QQC_CHECKERS_TESTING_EFFORT_H_
#define QQC_CHECKERS_TESTING_EFFORT_H_

#include <cmath>
#include <cstdlib>
#include <string>

namespace qqc::testing {

// QQC_TEST_EFFORT=100 makes the property tests 100 times as long. It may be a fraction.
inline int Rounds(int usual) {
  const char* effort = std::getenv("QQC_TEST_EFFORT");
  return effort == nullptr ? usual : static_cast<int>(std::ceil(usual * std::stod(effort)));
}

}  // namespace qqc::testing

#endif  // QQC_CHECKERS_TESTING_EFFORT_H_
