#include "checkers/internal/object_patterns.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/internal/specs/accumulator.h"
#include "checkers/internal/specs/collection.h"
#include "checkers/internal/specs/lock.h"
#include "checkers/internal/specs/transactions.h"

namespace qqc::internal {
namespace {

// What the operations before a suspect can add up to.
struct Total {
  int64_t least = 0;
  int64_t most = 0;
  // The last that must come before it and add something, and the last that takes something away.
  OperationId last_rise = kNone;
  OperationId last_fall = kNone;
};

// Nothing if the sum might overflow. `amount` gives what an operation adds if it takes effect.
template <typename Amount>
std::optional<Total> TotalBefore(const Precedence& order, OperationId suspect, int64_t start,
                                 Amount amount) {
  Total total = {start, start};
  for (const OperationId id : order.Earlier(suspect)) {
    const int64_t step = amount(order[id]);
    const bool must = order.Before(id, suspect);
    if (((must || step < 0) && __builtin_add_overflow(total.least, step, &total.least)) ||
        ((must || step > 0) && __builtin_add_overflow(total.most, step, &total.most))) {
      return std::nullopt;
    }
    if (must && step != 0) (step > 0 ? total.last_rise : total.last_fall) = id;
  }
  return total;
}

Reason Blame(std::string text, OperationId other, OperationId suspect) {
  Reason reason = {std::move(text), {suspect}};
  if (other != kNone) reason.culprits.insert(reason.culprits.begin(), other);
  return reason;
}

// The last access of `key` that tells its value after the operation, or null.
const Access* LastAccess(const Precedence& order, const Operation& operation, Value key,
                         bool writes_only) {
  const Access* last = nullptr;
  for (const Access& access : AccessesOf(order.history(), operation)) {
    const bool tells = !writes_only && !operation.pending() &&
                       !(order.spec().nil_read_matches_any && access.value.is_nil());
    if (access.key == key && (access.writes || tells)) last = &access;
  }
  return last;
}

std::optional<Reason> AgainstBinding(const Precedence& order, OperationId suspect, Value key,
                                     Value value) {
  const std::vector<OperationId> sources =
      order.Earlier(suspect, [&](const Operation& other, OperationId) {
        if (other.method == Method::kWrite)
          return other.argument2 == key && other.argument == value;
        const Access* last = LastAccess(order, other, key, /*writes_only=*/true);
        return last != nullptr && last->value == value;
      });
  const std::string wants =
      absl::StrCat(order.Name(suspect), " needs ", order.Show(key), " to be ", order.Show(value));
  if (sources.empty() && value != order.spec().initial) {
    return Blame(absl::StrCat(wants, ", but no transaction leaves it so", order.InTime(), "."),
                 kNone, suspect);
  }
  const std::vector<OperationId> contrary =
      order.Earlier(suspect, [&](const Operation& other, OperationId id) {
        const Access* last = LastAccess(order, other, key, /*writes_only=*/false);
        return last != nullptr && last->value != value && order.Before(id, suspect);
      });
  if (contrary.empty() || !std::ranges::all_of(sources, [&](OperationId id) {
        return order.Before(id, contrary.back());
      })) {
    return std::nullopt;
  }
  Reason reason = Blame(absl::StrCat(wants, ", but ", order.Name(contrary.back()),
                                     order.WhyEarlier(), ", and nothing in between writes that."),
                        contrary.back(), suspect);
  if (!sources.empty()) reason.culprits.push_back(sources.back());
  return reason;
}

}  // namespace

std::optional<Reason> AgainstLocking(const Precedence& order, OperationId suspect) {
  const std::optional<bool> needs_held = LockSpec::NeedsHeld(order[suspect]);
  const std::optional<Total> holders = TotalBefore(order, suspect, 0, [](const Operation& other) {
    return LockSpec::Failed(other) ? 0 : other.method == Method::kAcquire ? 1 : -1;
  });
  if (needs_held == false && holders->least > 0) {
    return Blame(absl::StrCat(order.Name(suspect), " needs the lock free, but ",
                              order.Name(holders->last_rise), order.WhyEarlier(),
                              ", and too few releases are called", order.InTime(), "."),
                 holders->last_rise, suspect);
  }
  if (needs_held == true && holders->most <= 0) {
    return Blame(absl::StrCat(order.Name(suspect), " needs the lock held, but nobody holds it."),
                 holders->last_fall, suspect);
  }
  return std::nullopt;
}

std::optional<Reason> AgainstSum(const Precedence& order, OperationId suspect) {
  const AccumulatorSpec spec(order.history(), order.spec());
  const std::optional<int64_t> needed = spec.Needs(order[suspect]);
  const std::optional<Total> sum =
      TotalBefore(order, suspect, order.spec().initial.number(), AccumulatorSpec::Amount);
  if (!needed || !sum) return std::nullopt;
  const std::string wants = absl::StrCat(order.Name(suspect), " needs a sum of ", *needed);
  if (*needed < sum->least || *needed > sum->most) {
    return Blame(
        absl::StrCat(wants, ", but it had to be ",
                     sum->least == sum->most
                         ? absl::StrCat(sum->least)
                         : absl::StrCat("between ", sum->least, " and ", sum->most),
                     ", counting the operations that must come before it and those that may."),
        *needed < sum->least ? sum->last_rise : sum->last_fall, suspect);
  }
  OperationId saw_more = kNone;
  for (const OperationId id : order.Earlier(suspect)) {
    if (AccumulatorSpec::Amount(order[id]) < 0) return std::nullopt;
    if (spec.Needs(order[id]) > needed && order.Before(id, suspect)) saw_more = id;
  }
  if (saw_more == kNone) return std::nullopt;
  return Blame(absl::StrCat(wants, ", but ", order.Name(saw_more), order.WhyEarlier(),
                            ", and nothing lowers the sum."),
               saw_more, suspect);
}

std::optional<Reason> AgainstTransaction(const Precedence& order, OperationId suspect) {
  const Footprint footprint(order.history(), order.spec(), order[suspect]);
  if (!footprint.possible) {
    return Blame(order.Name(suspect) + " has a read that contradicts an earlier access of its own.",
                 kNone, suspect);
  }
  for (const auto& [key, value] : footprint.needs) {
    if (std::optional<Reason> reason = AgainstBinding(order, suspect, key, value)) return reason;
  }
  return std::nullopt;
}

std::optional<Reason> AgainstNonEmpty(const Precedence& order, OperationId suspect) {
  const std::optional<Total> size = TotalBefore(order, suspect, 0, [](const Operation& other) {
    if (other.method == Method::kAdd) return IsRefusedAdd(other) ? 0 : 1;
    return Removes(other) && !other.pending() && !other.result.is_nil() ? -1 : 0;
  });
  if (size->most > 0) return std::nullopt;
  return Blame(absl::StrCat(order.Name(suspect), " needs a value to be there, but all that go in",
                            order.InTime(), " have come out already."),
               size->last_fall, suspect);
}

}  // namespace qqc::internal
