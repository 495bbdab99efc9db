// Owns nodes until it is destroyed, for structures whose fault has nothing to do with reclamation.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_ARENA_H_
#define QQC_FUZZ_SUITE_STRUCTURES_ARENA_H_

#include <atomic>
#include <utility>

template <class T>
class Arena {
 public:
  ~Arena() {
    for (Entry* entry = newest_.load(); entry != nullptr;) {
      delete std::exchange(entry, entry->older);
    }
  }

  template <class... Arguments>
  T* New(Arguments... arguments) {
    auto* entry = new Entry{T{arguments...}};
    entry->older = newest_.exchange(entry);
    return &entry->object;
  }

 private:
  struct Entry {
    T object;
    Entry* older = nullptr;
  };

  std::atomic<Entry*> newest_ = nullptr;
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_ARENA_H_
