#define CATCH_CONFIG_RUNNER
#include <catch2/catch.hpp>

#include "checkers/testing/skip.h"

int main(int argc, char** argv) {
  if (Catch::Session().run(argc, argv) != 0) return 1;
  return qqc::testing::was_skipped ? QQC_SKIP_STATUS : 0;
}
