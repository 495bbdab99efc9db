// Lehman and Yao's B-link tree, with one level of index. A leaf that splits links to its new
// sibling, so a call that the index sent to the old leaf can move right.
// The fault: it moves right only once, which is too little after two splits.
#ifndef QQC_FUZZ_SUITE_STRUCTURES_B_LINK_SET_H_
#define QQC_FUZZ_SUITE_STRUCTURES_B_LINK_SET_H_

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <limits>
#include <map>
#include <mutex>
#include <utility>
#include <vector>

#include "fuzz/suite/structures/arena.h"

template <bool kFaulty>
class BLinkSet {
 public:
  bool Insert(int key) {
    auto [leaf, lock] = LockLeaf(key);
    std::vector<int>& keys = leaf->keys;
    const auto place = std::ranges::lower_bound(keys, key);
    if (place != keys.end() && *place == key) return false;
    keys.insert(place, key);
    if (keys.size() > kLeafSize) Split(*leaf);
    return true;
  }

  bool Contains(int key) {
    const auto [leaf, lock] = LockLeaf(key);
    return std::ranges::binary_search(leaf->keys, key);
  }

 private:
  static constexpr size_t kLeafSize = 3;

  struct Leaf {
    std::mutex mutex{};
    std::vector<int> keys{};
    int limit = std::numeric_limits<int>::max();  // The keys from here on are further right.
    Leaf* right = nullptr;
  };

  std::pair<Leaf*, std::unique_lock<std::mutex>> LockLeaf(int key) {
    Leaf* leaf = LookUp(key);
    std::unique_lock lock(leaf->mutex);
    while (key >= leaf->limit) {
      leaf = leaf->right;
      lock = std::unique_lock(leaf->mutex);
      if (kFaulty) break;  // Should go on until the key is in range.
    }
    return {leaf, std::move(lock)};
  }

  Leaf* LookUp(int key) {
    const std::lock_guard lock(index_mutex_);
    return std::prev(index_.upper_bound(key))->second;
  }

  void Split(Leaf& leaf) {
    Leaf* sibling = leaves_.New();
    const auto middle = leaf.keys.begin() + std::ssize(leaf.keys) / 2;
    sibling->keys.assign(middle, leaf.keys.end());
    sibling->limit = std::exchange(leaf.limit, *middle);
    sibling->right = std::exchange(leaf.right, sibling);
    leaf.keys.erase(middle, leaf.keys.end());
    const std::lock_guard lock(index_mutex_);
    index_[leaf.limit] = sibling;
  }

  Arena<Leaf> leaves_;
  std::mutex index_mutex_;
  std::map<int, Leaf*> index_{{std::numeric_limits<int>::min(), leaves_.New()}};
};

#endif  // QQC_FUZZ_SUITE_STRUCTURES_B_LINK_SET_H_
