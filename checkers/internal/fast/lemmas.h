// What the search in stay_solver.h has proved, and from what.
#ifndef QQC_CHECKERS_INTERNAL_FAST_LEMMAS_H_
#define QQC_CHECKERS_INTERNAL_FAST_LEMMAS_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "checkers/internal/fast/stay_index.h"

namespace qqc::internal::fast {

// An operation, real or made up, to which the search gives a time.
using StepId = uint32_t;
using LemmaId = uint32_t;
inline constexpr LemmaId kNoLemma = kNoOperation;

// The statement that a step happens at `time` or before.
struct Bound {
  StepId step;
  Time time;
};

// A lemma in the making.
struct Argument {
  std::vector<Bound> bounds;
  std::vector<LemmaId> premises;
  std::vector<StayId> stays;  // Those whose order it is about.

  void Clear() {
    bounds.clear();
    premises.clear();
    stays.clear();
  }
};

// A lemma is either a nogood, whose bounds cannot all hold, or a fact, whose one bound must.
class Lemmas {
 public:
  // `argument.bounds` are the nogood's, or the fact's one.
  LemmaId Add(const Argument& argument);

  std::span<const Bound> BoundsOf(LemmaId id) const {
    return {bounds_.data() + lemmas_[id].first_bound, bounds_.data() + lemmas_[id + 1].first_bound};
  }

  // The stays that the lemma's proof is about, those of its last steps first.
  std::vector<StayId> StaysBehind(LemmaId id, size_t stay_count) const;

  // Withdraws each lemma whose proof is about one of these stays.
  void Withdraw(const std::vector<bool>& stays);
  bool withdrawn(LemmaId id) const { return lemmas_[id].withdrawn; }

  LemmaId size() const { return static_cast<LemmaId>(lemmas_.size() - 1); }
  // An upper bound, which allows for the copies made as the arrays grow.
  size_t bytes() const {
    return 3 * (lemmas_.size() * sizeof(Lemma) + bounds_.size() * sizeof(Bound) +
                premises_.size() * sizeof(LemmaId) + stays_.size() * sizeof(StayId));
  }

 private:
  struct Lemma {
    size_t first_bound = 0;
    size_t first_premise = 0;
    size_t first_stay = 0;
    bool withdrawn = false;
  };

  std::span<const LemmaId> PremisesOf(LemmaId id) const {
    return {premises_.data() + lemmas_[id].first_premise,
            premises_.data() + lemmas_[id + 1].first_premise};
  }

  std::span<const StayId> StaysOf(LemmaId id) const {
    return {stays_.data() + lemmas_[id].first_stay, stays_.data() + lemmas_[id + 1].first_stay};
  }

  std::vector<Lemma> lemmas_ = {Lemma()};  // The last only marks where the arrays end.
  std::vector<Bound> bounds_;
  std::vector<LemmaId> premises_;
  std::vector<StayId> stays_;
};

}  // namespace qqc::internal::fast

#endif  // QQC_CHECKERS_INTERNAL_FAST_LEMMAS_H_
