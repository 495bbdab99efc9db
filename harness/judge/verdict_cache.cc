#include "harness/judge/verdict_cache.h"

#include "harness/protocol/stable_hash.h"

namespace qqc::internal {
namespace {

// When either is reached, the cache starts afresh.
constexpr size_t kMostKeyBytes = size_t{8} << 20;
constexpr size_t kMostCachedHistories = 100'000;

// Seven bits to a byte, so that a key is short, and yet no two histories share one.
char* AppendNumber(char* out, uint64_t number) {
  for (; number >= 0x80; number >>= 7) *out++ = static_cast<char>(number | 0x80);
  *out++ = static_cast<char>(number);
  return out;
}

// The method tells whether there is an argument, and the result's kind is written before it.
char* AppendValue(char* out, Value value) {
  const int64_t number = value.number();
  const auto zigzag = static_cast<uint64_t>(number) << 1 ^ static_cast<uint64_t>(number >> 63);
  return value.is_nil() ? out : AppendNumber(out, zigzag);
}

}  // namespace

VerdictCache::VerdictCache() { stored_keys_.reserve(kMostKeyBytes); }

// Calls are in order, so the places of the returns fix the order of all events.
void VerdictCache::SetHistory(const History& history, bool by_thread) {
  constexpr size_t kLongestOperation = 64;
  const size_t longest = history.operations.size() * kLongestOperation + sizeof key_.hash;
  if (scratch_.size() < longest) scratch_.resize(longest);
  char* const begin = scratch_.data();
  const bool has_keys = !history.objects.empty();
  char* out = begin;
  uint64_t hash = 0;
  for (const Operation& operation : history.operations) {
    const uint64_t duration = operation.pending() ? 0 : operation.ret - operation.call;
    const uint64_t shape = duration << 2 | static_cast<uint64_t>(operation.result.kind());
    const auto thread = static_cast<uint64_t>(by_thread ? operation.process : 0);
    const Value key = has_keys ? history.objects[operation.object] : Value();
    const auto bits = [](Value value) { return static_cast<uint64_t>(value.number()); };
    // Taken from the fields: reading back bytes that were just written would stall.
    hash = HashStep(hash, (static_cast<uint64_t>(operation.method) | thread << 8 | shape << 16) +
                              (bits(key) << 58) + (bits(operation.argument2) << 52) +
                              (bits(operation.argument) << 32) +
                              bits(operation.result) * 0x9e3779b97f4a7c15);
    *out++ = static_cast<char>(operation.method);
    out = AppendNumber(out, shape);
    if (by_thread) *out++ = static_cast<char>(thread);
    for (const Value value : {key, operation.argument, operation.argument2, operation.result}) {
      out = AppendValue(out, value);
    }
  }
  key_ = {HashStep(hash, 0), {begin, static_cast<size_t>(out - begin)}};
}

Verdicts* VerdictCache::Add() {
  if (stored_keys_.size() + key_.bytes.size() > kMostKeyBytes ||
      entries_.size() == kMostCachedHistories) {
    stored_keys_.clear();
    entries_.clear();
  }
  const auto stored = stored_keys_.insert(stored_keys_.end(), key_.bytes.begin(), key_.bytes.end());
  return &entries_[Key{key_.hash, {stored, stored_keys_.end()}}];
}

}  // namespace qqc::internal
