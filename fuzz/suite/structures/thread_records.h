// A record for each thread that has used a structure, for other threads to scan.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_THREAD_RECORDS_H_
#define QQC_FUZZ_SUITE_STRUCTURES_THREAD_RECORDS_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <span>

template <class Record>
class ThreadRecords {
 public:
  Record& Register() { return records_.at(count_.fetch_add(1)); }
  std::span<Record> All() { return std::span(records_).first(count_.load()); }

 private:
  static constexpr size_t kMostThreads = 32;
  std::atomic<size_t> count_ = 0;
  std::array<Record, kMostThreads> records_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_THREAD_RECORDS_H_
