// Checks a history in an ordinary Catch2 test. A failure prints the reason.
//
//   CHECK_THAT(history, qqc::Satisfies({.kind = qqc::SpecKind::kQueue}, qqc::Condition::kQqc));
//
// Say Violates(...) and not !Satisfies(...): an undecided check matches neither matcher.
#ifndef QQC_CHECKERS_CATCH2_MATCHERS_H_
#define QQC_CHECKERS_CATCH2_MATCHERS_H_

#if __has_include(<catch2/catch.hpp>)
#include <catch2/catch.hpp>
#else
#include <catch2/catch_tostring.hpp>
#include <catch2/matchers/catch_matchers.hpp>
#endif
#include <string>
#include <utility>

#include "checkers/check.h"
#include "checkers/history_builder.h"

namespace qqc {
namespace internal {

#if __has_include(<catch2/catch.hpp>)
using HistoryMatcherBase = Catch::MatcherBase<History>;
#else
using HistoryMatcherBase = Catch::Matchers::MatcherBase<History>;
#endif

class VerdictMatcher : public HistoryMatcherBase {
 public:
  VerdictMatcher(const Spec& spec, Condition condition, CheckOptions options, Verdict wanted)
      : spec_(spec), condition_(condition), options_(std::move(options)), wanted_(wanted) {}

  bool match(const History& history) const override {
    const CheckResult result = Check(history, spec_, condition_, options_);
    if (result.verdict == wanted_) {
      found_.clear();
    } else if (result.verdict == Verdict::kYes) {
      found_ = "\nbut it is";
      for (size_t at = 0; at < result.witness.size() && at < kLongestWitness; ++at) {
        found_ += at == 0 ? ", in the order " : ", ";
        found_ += DescribeOperation(history, spec_.kind, result.witness[at].operation);
      }
      if (result.witness.size() > kLongestWitness) found_ += ", ...";
    } else {
      found_ = result.verdict == Verdict::kNo ? "\nbut " : "\nbut that is undecided. ";
      found_ += result.reason;
    }
    return result.verdict == wanted_;
  }

  std::string describe() const override {
    return (wanted_ == Verdict::kYes ? "is " : "is not ") +
           std::string(Info(condition_).adjective) + " as a " + std::string(SpecName(spec_.kind)) +
           found_;
  }

 private:
  static constexpr size_t kLongestWitness = 30;
  Spec spec_;
  Condition condition_;
  CheckOptions options_;
  Verdict wanted_;
  mutable std::string found_;  // Catch2 asks for the description after the match.
};

}  // namespace internal

inline internal::VerdictMatcher Satisfies(const Spec& spec, Condition condition,
                                          CheckOptions options = {}) {
  return {spec, condition, std::move(options), Verdict::kYes};
}

inline internal::VerdictMatcher Violates(const Spec& spec, Condition condition,
                                         CheckOptions options = {}) {
  return {spec, condition, std::move(options), Verdict::kNo};
}

}  // namespace qqc

template <>
struct Catch::StringMaker<qqc::History> {
  static std::string convert(const qqc::History& history) {
    return "a history of " + std::to_string(history.operations.size()) + " operations";
  }
};

#endif  // QQC_CHECKERS_CATCH2_MATCHERS_H_
