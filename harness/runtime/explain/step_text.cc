#include "harness/runtime/explain/step_text.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/time.h"
#include "harness/runtime/memory/memory.h"

namespace qqc::internal {
namespace {

const char* VerbOf(StepKind kind) {
  // In the order of StepKind.
  constexpr std::array<const char*, static_cast<size_t>(StepKind::kStopped) + 1> kVerbs = {
      "start",          "load",           "read volatile",
      "fence",          "yield",          "store",
      "write volatile", "exchange",       "compare_exchange",
      "fetch_add",      "fetch_sub",      "fetch_and",
      "fetch_or",       "fetch_xor",      "fetch_nand",
      "lock",           "lock_shared",    "unlock",
      "wait on",        "notify",         "acquire",
      "release",        "arrive at",      "initialize once",
      "sleep",          "read the clock", "read",
      "write",          "allocate",       "free",
      "start",          "join",           "stop"};
  return kVerbs[static_cast<size_t>(kind)];
}

}  // namespace

std::string ThreadName(ThreadId id) { return id == 0 ? "main" : absl::StrCat("thread ", id); }

std::string StepText::NameAddress(Address address) const {
  if (const Heap::Block* const block = memory.heap().Find(address)) {
    const std::string name =
        block->begin == object_ ? "object" : absl::StrCat("block ", memory.heap().IndexOf(*block));
    const auto offset = static_cast<int64_t>(address - block->begin);
    return offset == 0 ? name : absl::StrFormat("%s%+d", name, offset);
  }
  if (kStacks.Has(address)) {
    const ThreadId id = OwnerOfStack(address);
    return absl::StrCat(ThreadName(id), "'s stack-", StackOf(id).end() - address);
  }
  if (loaded_code.program.Has(address)) {
    std::string name = symbolizer_.NameGlobal(address);
    if (!name.empty()) return name;
  }
  return BelongsToLibrary(address) ? "a library's variable" : absl::StrFormat("0x%x", address);
}

std::string StepText::NameValue(uint64_t value, uint64_t size) const {
  constexpr int kPointerBits = 48;
  constexpr int64_t kLargestDecimal = int64_t{1} << 32;
  const Address pointer = value & ((uint64_t{1} << kPointerBits) - 1);
  if (size >= sizeof pointer && (kHeap.Has(pointer) || kStacks.Has(pointer))) {
    const uint64_t tag = value >> kPointerBits;
    return absl::StrCat("&", NameAddress(pointer), tag == 0 ? "" : absl::StrCat(" tag ", tag));
  }
  const uint64_t unused_bits = size == 0 || size >= sizeof value ? 0 : 64 - 8 * size;
  const int64_t number = static_cast<int64_t>(value << unused_bits) >> unused_bits;
  return number > kLargestDecimal || number < -kLargestDecimal ? absl::StrFormat("0x%x", value)
                                                               : absl::StrCat(number);
}

std::string StepText::Describe(const JournalEntry& entry) const {
  const char* const verb = VerbOf(entry.kind);
  const auto on_object = [&] { return absl::StrCat(verb, " ", NameAddress(entry.address)); };
  switch (entry.kind) {
    case StepKind::kSpawn:
    case StepKind::kJoin:
      return absl::StrCat(verb, " ", ThreadName(static_cast<ThreadId>(entry.size)));
    case StepKind::kAllocate:
      return absl::StrCat(verb, " ", entry.size, " bytes");
    case StepKind::kSleep:
      return absl::StrCat(
          verb, " for ",
          absl::FormatDuration(absl::Nanoseconds(static_cast<int64_t>(entry.after))));
    case StepKind::kNotify:
      return absl::StrCat(on_object(), ": wakes ", entry.after);
    case StepKind::kLock:
    case StepKind::kLockShared:
    case StepKind::kAcquire:
      return on_object() + (entry.succeeded ? "" : ": fails");
    case StepKind::kStopped:
    case StepKind::kFence:
    case StepKind::kYield:
    case StepKind::kClock:
      return verb;
    default:
      break;
  }
  const bool has_values = entry.kind <= StepKind::kFetchNand && entry.size != 0 &&
                          entry.kind != StepKind::kVolatileWrite;
  if (!has_values) return on_object();
  const std::string before = NameValue(entry.before, entry.size);
  if (entry.succeeded) {
    return absl::StrCat(on_object(), ": ", before, " → ", NameValue(entry.after, entry.size));
  }
  return absl::StrCat(on_object(),
                      entry.kind == StepKind::kCompareExchange ? ": fails, sees " : ": ", before);
}

}  // namespace qqc::internal
