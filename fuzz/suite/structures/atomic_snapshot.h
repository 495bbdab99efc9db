// The wait-free snapshot of Afek and others. A scan collects until nothing changes, or borrows the
// view of a writer that has moved twice, and so scanned while it ran.
// The fault: any two moves count, though they are by different writers.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_ATOMIC_SNAPSHOT_H_
#define QQC_FUZZ_SUITE_STRUCTURES_ATOMIC_SNAPSHOT_H_

#include <algorithm>
#include <array>
#include <atomic>
#include <cstddef>

#include "fuzz/suite/structures/arena.h"

template <bool kFaulty>
class AtomicSnapshot {
 public:
  static constexpr size_t kWriters = 4;
  using View = std::array<int, kWriters>;

  AtomicSnapshot() {
    for (auto& latest : latest_) latest.store(&initial_);
  }

  void Update(size_t writer, int value) { latest_[writer].store(records_.New(value, Scan())); }

  View Scan() {
    std::array<bool, kWriters> moved{};
    for (Records before = Collect();;) {
      const Records after = Collect();
      size_t writer = 0;
      while (writer < kWriters && before[writer] == after[writer]) ++writer;
      if (writer == kWriters) {
        View view;
        std::ranges::transform(after, view.begin(), &Record::value);
        return view;
      }
      bool& has_moved = moved[kFaulty ? 0 : writer];  // Should be kept for each writer.
      if (has_moved) return after[writer]->view;
      has_moved = true;
      before = after;
    }
  }

 private:
  struct Record {
    int value;
    View view;
  };
  using Records = std::array<const Record*, kWriters>;

  Records Collect() const {
    Records records;
    for (size_t i = 0; i < kWriters; ++i) records[i] = latest_[i].load();
    return records;
  }

  const Record initial_{};
  Arena<Record> records_;
  std::array<std::atomic<const Record*>, kWriters> latest_;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_ATOMIC_SNAPSHOT_H_
