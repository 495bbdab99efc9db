#include "checkers/internal/fast/chains.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "checkers/internal/fast/cores.h"
#include "checkers/internal/fast/numbering.h"

namespace qqc::internal::fast {
namespace {

class ChainBuilder {
 public:
  ChainBuilder(const Timeline& timeline, const RegisterValues& values, const FastRequest& request)
      : timeline_(timeline), values_(values), request_(request) {}

  std::variant<Chains, CheckResult> Run() {
    ListTenures();
    Outcome failure = AttachOperations();
    if (!failure) failure = LinkTenures();
    if (failure) return *std::move(failure);
    return std::move(result_);
  }

 private:
  bool Stores(OperationId id) const {
    return values_.stored[id] != kNoTenure && !Misses(timeline_, id);
  }

  // A value that is stored once has the tenure of its own number.
  void ListTenures() {
    std::vector<uint32_t> stores(values_.count);
    stores[0] = 1;
    for (OperationId id = 0; id < timeline_.size(); ++id) {
      if (Stores(id)) ++stores[values_.stored[id]];
    }
    tenures_.resize(values_.count);
    tenures_[0].needed = true;
    result_.expected.assign(timeline_.size(), kNoTenure);
    for (OperationId id = 0; id < timeline_.size(); ++id) {
      const TenureId value = values_.expected[id];
      if (value != kNoTenure && (!timeline_.pending(id) || Stores(id))) {
        result_.eased |= stores[value] > 1;
        if (stores[value] <= 1) result_.expected[id] = value;
      }
      if (!Stores(id)) continue;
      const TenureId stored = values_.stored[id];
      Tenure& tenure = stores[stored] == 1 ? tenures_[stored] : tenures_.emplace_back();
      tenure = {.store = id, .first_due = id, .last_called = id};
    }
  }

  bool Exists(TenureId id) const { return id == 0 || tenures_[id].store != kNoOperation; }
  TenureId Replaced(TenureId id) const {
    return id == 0 ? kNoTenure : result_.expected[tenures_[id].store];
  }

  void Include(OperationId& first_due, OperationId& last_called, OperationId due,
               OperationId called) const {
    if (first_due == kNoOperation ||
        (due != kNoOperation && timeline_.due(due) < timeline_.due(first_due))) {
      first_due = due;
    }
    if (last_called == kNoOperation || (called != kNoOperation && called > last_called)) {
      last_called = called;
    }
  }

  // `user` needs the tenure, and so all that it follows from.
  Outcome Need(TenureId id, OperationId user) {
    for (TenureId next = kNoTenure; id != kNoTenure; next = std::exchange(id, Replaced(id))) {
      if (!Exists(id)) return Unwritten(user);
      Tenure& tenure = tenures_[id];
      if (next != kNoTenure) {
        if (tenure.next != kNoTenure) return ReplacedTwice(tenures_[tenure.next].store, user);
        tenure.next = next;
      }
      if (std::exchange(tenure.needed, true)) break;
      user = tenure.store;
    }
    return std::nullopt;
  }

  Outcome AttachOperations() {
    result_.next_miss.assign(timeline_.size(), kNoOperation);
    for (OperationId id = 0; id < timeline_.size(); ++id) {
      const TenureId expected = result_.expected[id];
      if (expected == kNoTenure || Stores(id)) continue;
      Tenure& tenure = tenures_[expected];
      if (Misses(timeline_, id)) {
        result_.next_miss[id] = std::exchange(tenure.first_miss, id);
        result_.has_misses |= Exists(expected);
        continue;
      }
      if (Outcome failure = Need(expected, id)) return failure;
      Include(tenure.first_due, tenure.last_called, id, id);
    }
    for (TenureId id = 1; id < tenures_.size(); ++id) {
      if (!Exists(id) || timeline_.pending(tenures_[id].store)) continue;
      if (Outcome failure = Need(id, tenures_[id].store)) return failure;
    }
    return std::nullopt;
  }

  Outcome LinkTenures() {
    std::vector<bool> linked(tenures_.size());
    for (TenureId first = 0; first < tenures_.size(); ++first) {
      if (!Exists(first)) continue;
      if (!tenures_[first].needed) {
        result_.chains.push_back(
            {first, first, kNoOperation, tenures_[first].store, Replaced(first)});
      }
      if (!tenures_[first].needed || Replaced(first) != kNoTenure) continue;
      Chain chain = {first, first, kNoOperation, kNoOperation};
      for (TenureId id = first; id != kNoTenure; id = tenures_[id].next) {
        const Tenure& tenure = tenures_[id];
        // All that came before in the chain, and the store, go before each of these operations.
        if (id != 0) Include(chain.first_due, chain.last_called, kNoOperation, tenure.store);
        if (id != 0 && timeline_.Before(tenure.first_due, chain.last_called)) {
          return OutOfOrder(tenure.first_due, chain.last_called);
        }
        Include(chain.first_due, chain.last_called, tenure.first_due, tenure.last_called);
        chain.last = id;
        linked[id] = true;
      }
      result_.chains.push_back(chain);
    }
    // What is left is a circle of compare-and-sets, each of which needs the one before.
    for (TenureId id = 0; id < tenures_.size(); ++id) {
      if (tenures_[id].needed && !linked[id]) return Unwritten(tenures_[id].store);
    }
    return std::nullopt;
  }

  CheckResult Unwritten(OperationId user) const {
    return Fails(request_, {user}, [&] {
      return absl::StrCat(timeline_.Describe(user),
                          " needs a value that nothing writes before it.");
    });
  }

  CheckResult ReplacedTwice(OperationId one, OperationId other) const {
    return Fails(request_, {one, other}, [&] {
      return absl::StrCat(timeline_.DescribeAll({std::min(one, other), std::max(one, other)}),
                          " both replace the same value, which is written only once.");
    });
  }

  CheckResult OutOfOrder(OperationId early, OperationId late) const {
    return Fails(request_, {early, late}, [&] {
      return absl::StrCat("Their values put ", timeline_.Describe(late), " before ",
                          timeline_.Describe(early), ", but ",
                          Precedes(timeline_, request_, early, late), ".");
    });
  }

  const Timeline& timeline_;
  const RegisterValues& values_;
  const FastRequest& request_;
  Chains result_;
  std::vector<Tenure>& tenures_ = result_.tenures;
};

}  // namespace

std::optional<RegisterValues> RegisterValues::Of(const History& history, const Spec& spec) {
  const size_t size = history.operations.size();
  RegisterValues values = {std::vector(size, kNoTenure), std::vector(size, kNoTenure)};
  Numbering numbering(size);
  numbering.Of(spec.initial);
  for (OperationId id = 0; id < size; ++id) {
    const Operation& operation = history.operations[id];
    if (operation.method == Method::kWrite) {
      values.stored[id] = numbering.Of(operation.argument);
    } else if (operation.method == Method::kCompareAndSet) {
      values.expected[id] = numbering.Of(operation.argument);
      values.stored[id] = numbering.Of(operation.argument2);
    } else if (operation.method != Method::kRead) {
      return std::nullopt;
    } else if (!operation.pending() && !(spec.nil_read_matches_any && operation.result.is_nil())) {
      values.expected[id] = numbering.Of(operation.result);
    }
  }
  values.count = numbering.count();
  return values;
}

std::variant<Chains, CheckResult> Chains::Of(const Timeline& timeline, const RegisterValues& values,
                                             const FastRequest& request) {
  return ChainBuilder(timeline, values, request).Run();
}

}  // namespace qqc::internal::fast
