#include "harness/runtime/explain/step_text.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/time/time.h"

namespace qqc::runtime::explain {
namespace {

const char* VerbOf(EventKind kind) {
  // In the order of EventKind.
  constexpr std::array<const char*, static_cast<size_t>(EventKind::kStopped) + 1> kVerbs = {
      "start",       "load",           "read volatile", "read",
      "fence",       "yield",          "store",         "write volatile",
      "write",       "free",           "exchange",      "compare_exchange",
      "fetch_add",   "fetch_sub",      "fetch_and",     "fetch_or",
      "fetch_xor",   "fetch_nand",     "update",        "lock",
      "lock_shared", "unlock",         "wait on",       "notify",
      "acquire",     "release",        "arrive at",     "initialize once",
      "sleep",       "read the clock", "try to join",   "set the affinity of",
      "remap",       "read",           "write",         "allocate",
      "free",        "start",          "join",          "destroy",
      "stop"};
  return kVerbs[static_cast<size_t>(kind)];
}

}  // namespace

std::string ThreadName(ThreadId id) { return id == 0 ? "main" : absl::StrCat("thread ", id); }

std::string StepText::NameAddress(Address address) const {
  const auto block = std::ranges::upper_bound(execution_.blocks, address, {}, &AddressRange::end);
  if (kHeap.Has(address) && block != execution_.blocks.end()) {
    const std::string name = block->begin == execution_.object
                                 ? "object"
                                 : absl::StrCat("block ", block - execution_.blocks.begin());
    const auto offset = static_cast<int64_t>(address - block->begin);
    return offset == 0 ? name : absl::StrFormat("%s%+d", name, offset);
  }
  if (const std::optional<ThreadId> id = ThreadOfStack(address))
    return absl::StrCat(ThreadName(*id), "'s stack-", StackOf(*id).end() - address);
  if (kMappings.Has(address)) return absl::StrCat("mappings+", address - kMappings.begin);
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

std::string StepText::Describe(const Event& event) const {
  const char* const verb = VerbOf(event.kind);
  const auto on_object = [&] { return absl::StrCat(verb, " ", NameAddress(event.address)); };
  switch (event.kind) {
    case EventKind::kSpawn:
    case EventKind::kJoin:
      return absl::StrCat(verb, " ", ThreadName(static_cast<ThreadId>(event.after)));
    case EventKind::kTryJoin:
    case EventKind::kSetAffinity:
      return absl::StrCat(verb, " ", ThreadName(*ThreadOfHandle(event.address)));
    case EventKind::kFree:
    case EventKind::kRacingFree:
      return kStacks.Has(event.address) ? "end the life of " + NameAddress(event.address)
                                        : on_object();
    case EventKind::kAllocate:
      return absl::StrCat(verb, " ", event.size, " bytes");
    case EventKind::kSleep:
      return absl::StrCat(
          verb, " for ",
          absl::FormatDuration(absl::Nanoseconds(static_cast<int64_t>(event.after))));
    case EventKind::kNotify:
      return absl::StrCat(on_object(), ": wakes ", event.after);
    case EventKind::kLock:
    case EventKind::kLockShared:
    case EventKind::kAcquire:
      return on_object() + (event.wrote ? "" : ": fails");
    case EventKind::kStopped:
    case EventKind::kFence:
    case EventKind::kYield:
    case EventKind::kClock:
      return verb;
    default:
      break;
  }
  if (!event.is_number) return on_object();
  const std::string before = NameValue(event.before, event.size);
  if (event.wrote) {
    return absl::StrCat(on_object(), ": ", before, " → ", NameValue(event.after, event.size));
  }
  return absl::StrCat(on_object(),
                      event.kind == EventKind::kCompareExchange ? ": fails, sees " : ": ", before);
}

}  // namespace qqc::runtime::explain
