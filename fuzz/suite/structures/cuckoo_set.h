// A cuckoo hash set for the keys 1 to 4, with one writer at a time and lookups that take no lock. A
// key is copied to its other cell before it leaves the first.
// The fault: a move is counted only after the key has left, so a lookup can miss both.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_CUCKOO_SET_H_
#define QQC_FUZZ_SUITE_STRUCTURES_CUCKOO_SET_H_

#include <array>
#include <atomic>
#include <cstddef>
#include <mutex>

template <bool kFaulty>
class CuckooSet {
 public:
  bool Insert(int key) {
    const std::lock_guard lock(writer_);
    if (Probe(key)) return false;
    Place(key, inserts_++ % 2);
    return true;
  }

  bool Erase(int key) {
    const std::lock_guard lock(writer_);
    for (size_t table = 0; table < 2; ++table) {
      int expected = key;
      if (Cell(key, table).compare_exchange_strong(expected, kEmpty)) return true;
    }
    return false;
  }

  bool Contains(int key) {
    while (true) {
      const int moves = moves_.load();
      if (Probe(key)) return true;
      if (moves_.load() == moves) return false;
    }
  }

 private:
  static constexpr int kEmpty = 0;

  std::atomic<int>& Cell(int key, size_t table) {
    return tables_[table][(static_cast<size_t>(key) >> table) % 2];
  }
  bool Probe(int key) { return Cell(key, 0).load() == key || Cell(key, 1).load() == key; }

  // The other three keys cannot form a cycle, so the evictions end.
  void Place(int key, size_t table) {
    const int evicted = Cell(key, table).load();
    if (evicted == kEmpty) return Cell(key, table).store(key);
    Place(evicted, 1 - table);
    if (!kFaulty) moves_.fetch_add(1);
    Cell(key, table).store(key);
    if (kFaulty) moves_.fetch_add(1);  // Should come before the store.
  }

  std::array<std::array<std::atomic<int>, 2>, 2> tables_;
  std::atomic<int> moves_ = 0;
  std::mutex writer_;
  size_t inserts_ = 0;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_CUCKOO_SET_H_
