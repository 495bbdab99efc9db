// What the patterns of reasons.h share: the order that every witness must keep, and words for it.
#ifndef QQC_CHECKERS_INTERNAL_PRECEDENCE_H_
#define QQC_CHECKERS_INTERNAL_PRECEDENCE_H_

#include <cstddef>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "checkers/internal/chronology.h"
#include "checkers/internal/reasons.h"
#include "checkers/internal/specs/collection.h"

namespace qqc::internal {

// Keeps both ends of a long text, since appends differ at the end.
inline std::string Abridged(std::string text) {
  constexpr size_t kEach = 50;
  if (text.size() <= 2 * kEach + 10) return text;
  const auto letter_start = [&](size_t at) {
    while ((static_cast<unsigned char>(text[at]) & 0xc0) == 0x80 && at > 0) --at;
    return at;
  };
  return absl::StrCat(text.substr(0, letter_start(kEach)), "…",
                      text.substr(letter_start(text.size() - kEach)));
}

class Precedence {
 public:
  Precedence(const History& history, const Spec& spec, Condition condition)
      : history_(history),
        all_(history.operations),
        spec_(spec),
        condition_(condition),
        chronology_(all_) {}

  const History& history() const { return history_; }
  const Spec& spec() const { return spec_; }
  const Operation& operator[](OperationId id) const { return all_[id]; }

  bool Before(OperationId a, OperationId b) const {
    if (DrainsBefore(all_[a], all_[b])) return true;
    if (condition_ == Condition::kSequential) {
      return all_[a].process == all_[b].process && all_[a].ret < all_[b].call;
    }
    return chronology_.WindowOf(a, condition_).latest <
           chronology_.WindowOf(b, condition_).earliest;
  }

  // Those on the suspect's object that satisfy `test` and may come before it.
  template <typename Test>
  std::vector<OperationId> Earlier(OperationId suspect, Test test) const {
    std::vector<OperationId> found;
    for (OperationId id = 0; id < all_.size(); ++id) {
      if (id != suspect && all_[id].object == all_[suspect].object && !Before(suspect, id) &&
          test(all_[id], id)) {
        found.push_back(id);
      }
    }
    return found;
  }
  std::vector<OperationId> Earlier(OperationId suspect) const {
    return Earlier(suspect, [](const Operation&, OperationId) { return true; });
  }

  std::string Name(OperationId id) const { return NameOperation(history_, spec_.kind, id); }
  std::string Show(Value value) const { return Abridged(DescribeValue(history_, value)); }
  const char* InTime() const {
    if (condition_ == Condition::kLinearizable) return " before it returns";
    return condition_ == Condition::kSequential ? " in time" : " before the next quiescent point";
  }
  // Why an operation has to come before the suspect.
  const char* WhyEarlier() const {
    if (condition_ == Condition::kLinearizable) return " had already returned";
    return condition_ == Condition::kSequential ? " came earlier in the same thread"
                                                : " came before a quiescent point";
  }

 protected:
  const History& history_;
  const std::vector<Operation>& all_;
  const Spec& spec_;
  Condition condition_;
  Chronology chronology_;
};

}  // namespace qqc::internal

#endif  // QQC_CHECKERS_INTERNAL_PRECEDENCE_H_
