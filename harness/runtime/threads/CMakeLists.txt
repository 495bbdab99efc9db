qqc_runtime_library(threads
  SOURCES scheduler.cc waiting.cc watchdog.cc
  DEPS qqc_runtime_core Boost::context)
