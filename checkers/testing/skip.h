#ifndef QQC_CHECKERS_TESTING_SKIP_H_
#define QQC_CHECKERS_TESTING_SKIP_H_

#include <catch2/catch.hpp>
#include <string>

namespace qqc::testing {

inline bool was_skipped = false;

// For a test that lacks its data or a tool. Unless something fails, ctest then reports the whole
// run as skipped. So give such a test a tag, and list that under MAY_SKIP in qqc_test.
inline void Skip(const std::string& why) {
  WARN("Skipped: " << why);
  was_skipped = true;
}

}  // namespace qqc::testing

#endif  // QQC_CHECKERS_TESTING_SKIP_H_
