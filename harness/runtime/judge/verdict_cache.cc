#include "harness/runtime/judge/verdict_cache.h"

#include "harness/base/stable_hash.h"

namespace qqc::runtime::judge {
namespace {

// When either is reached, the cache starts afresh.
constexpr size_t kMostKeyWords = size_t{1} << 20;
constexpr size_t kMostCachedHistories = 100'000;

}  // namespace

VerdictCache::VerdictCache() { stored_keys_.reserve(kMostKeyWords); }

// Calls are in order, so the places of the returns fix the order of all events. An operation is one
// word if its numbers are small. Otherwise that word has its top bit set, and they follow it whole.
// The method tells which arguments there are, so no two histories have one key.
void VerdictCache::SetHistory(const History& history, bool by_thread) {
  constexpr size_t kMostWordsPerOperation = 5;
  const size_t longest = history.operations.size() * kMostWordsPerOperation;
  if (scratch_.size() < longest) scratch_.resize(longest);
  uint64_t* out = scratch_.data();
  const bool has_keys = !history.objects.empty();
  const uint64_t thread_mask = by_thread ? 0xff : 0;
  uint64_t hash = 0;
  const auto append = [&](uint64_t word) {
    *out++ = word;
    hash = base::HashStep(hash, word);
  };
  const auto bits = [](Value value) { return static_cast<uint64_t>(value.number()); };
  for (const Operation& operation : history.operations) {
    const uint64_t duration = operation.pending() ? 0 : operation.ret - operation.call;
    const uint64_t head = static_cast<uint64_t>(operation.method) |
                          (static_cast<uint64_t>(operation.process) & thread_mask) << 8 |
                          static_cast<uint64_t>(operation.result.kind()) << 16 | duration << 18;
    const uint64_t argument = bits(operation.argument);
    const uint64_t result = bits(operation.result);
    if (!has_keys && ((argument | result) >> 12 | bits(operation.argument2)) == 0) {
      append(head | argument << 38 | result << 50);
      continue;
    }
    const uint64_t key = has_keys ? bits(history.objects[operation.object]) : 0;
    for (const uint64_t word :
         {head | uint64_t{1} << 63, key, argument, bits(operation.argument2), result}) {
      append(word);
    }
  }
  key_ = {hash, {scratch_.data(), out}};
}

Verdicts* VerdictCache::Add() {
  if (stored_keys_.size() + key_.words.size() > kMostKeyWords ||
      entries_.size() == kMostCachedHistories) {
    stored_keys_.clear();
    entries_.clear();
  }
  const auto stored = stored_keys_.insert(stored_keys_.end(), key_.words.begin(), key_.words.end());
  return &entries_[Key{key_.hash, {stored, stored_keys_.end()}}];
}

}  // namespace qqc::runtime::judge
