#include "harness/runtime/search/guided/guided_search.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "checkers/internal/work_account.h"
#include "harness/runtime/core/follower.h"
#include "harness/runtime/search/guided/fuzz_input.h"
#include "harness/runtime/search/guided/plan_mutator.h"
#include "harness/runtime/search/random/randomized_strategy.h"
#include "harness/runtime/threads/program_sections.h"

extern "C" int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*test)(const uint8_t*, size_t));
extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

namespace qqc::internal {
namespace {

constexpr uint32_t kOddsOfByteMutation = 64;
constexpr size_t kMostCheapCalls = 16;
constexpr uint64_t kMostCheapLoopSteps = 8192;

GuidedSearch* running_search = nullptr;

uint64_t WorkSoFar() { return scheduler.work() + check_work.spent; }

}  // namespace

GuidedSearch::GuidedSearch(Session& session, Options options)
    : session_(session),
      options_(std::move(options)),
      random_(session.request().seed),
      generator_(session.runner().target(), ShapeOf(session.request()), random_),
      strategies_(MakeRandomizedStrategies(random_)),
      brancher_(generator_, random_) {}

void GuidedSearch::RunBlind() {
  generator_.Generate(candidate_.scenario);
  for (int run = 0; run < kRunsPerScenario / 2; ++run) {
    options_.before_execution();
    const size_t strategy = DrawStrategy(random_);
    session_.SetStrategy(kRandomizedStrategies[strategy].name);
    session_.Run(candidate_.scenario, *strategies_[strategy]);
  }
}

void GuidedSearch::WarmUp() {
  constexpr uint64_t kWarmUpWork = 400'000;
  while (WorkSoFar() < kWarmUpWork) RunBlind();
  randomized_work_ = WorkSoFar();
}

void GuidedSearch::Run(int argc, char** argv) {
  coverage_ = std::make_unique<InterleavingCoverage>(session_.runner().target().is_test());
  const AddressRange counters = FindWritableSection("__sancov_cntrs");
  edges_.emplace(std::span(PointerTo<uint8_t>(counters.begin), counters.size));
  running_search = this;
  std::exit(LLVMFuzzerRunDriver(&argc, &argv, [](const uint8_t* data, size_t size) {
    running_search->TestInput({data, size});
    return 0;
  }));
}

void GuidedSearch::Decode(std::span<const uint8_t> input, Plan& plan) const {
  DecodeFuzzInput(input, plan);
  generator_.Repair(plan);
}

void GuidedSearch::TestInput(std::span<const uint8_t> input) {
  Decode(input, candidate_);
  session_.SetStrategy("coverage");
  Follower follower(candidate_.slices, candidate_.choices);
  RunCandidate(follower);
  coverage_->Publish(session_.runner().execution());
  options_.after_input();
}

bool GuidedSearch::RunCandidate(Strategy& strategy) {
  options_.before_execution();
  edges_->Clear();
  const uint64_t loop_steps = scheduler.loop_steps();
  const std::span<const CauseId> causes = session_.runner().Run(candidate_.scenario, strategy);
  const bool has_new_edge = edges_->Observe();
  // Its descendants would all repeat its long bursts, so its features are left for a cheaper one.
  const bool is_costly =
      scheduler.loops_dominate() && scheduler.loop_steps() - loop_steps > kMostCheapLoopSteps;
  const bool is_new =
      (!is_costly && coverage_->Observe(session_.runner().execution())) || has_new_edge;
  session_.progress().features = coverage_->count();
  if (is_new || !causes.empty())
    CopySchedule(scheduler.decisions(), candidate_.slices, candidate_.choices);
  const bool is_routine = session_.Account(candidate_.scenario, causes);
  return is_new || !is_routine;
}

uint64_t GuidedSearch::WorkForParent() {
  constexpr uint64_t kRecentParents = 256;
  constexpr double kLargestShare = 16;
  const double weight = std::sqrt(brancher_.rarity());
  usual_weight_ +=
      (weight - usual_weight_) / static_cast<double>(std::min(++parents_, kRecentParents));
  const double share = weight > 0 ? std::min(weight / usual_weight_, kLargestShare) : 1;
  return static_cast<uint64_t>(share * static_cast<double>(options_.batch_work));
}

bool GuidedSearch::RunChild() {
  Strategy& then = *strategies_[DrawStrategy(random_)];
  if (random_.OneIn(2)) return RunCandidate(brancher_.Branch(candidate_.scenario, then));
  candidate_ = parent_;
  MutatePlan(candidate_, generator_, random_);
  Follower follower(candidate_.slices, candidate_.choices, &then);
  return RunCandidate(follower);
}

bool GuidedSearch::RunMutations() {
  session_.SetStrategy("coverage");
  candidate_.scenario = parent_.scenario;
  Follower follower(parent_.slices, parent_.choices);
  if (RunCandidate(follower)) return true;
  brancher_.SetParent(parent_.scenario, session_.runner().execution(), *coverage_);
  for (const uint64_t end = WorkSoFar() + WorkForParent(); WorkSoFar() < end;) {
    if (RunChild()) return true;
  }
  return false;
}

bool GuidedSearch::RunRandomized(size_t strategy) {
  session_.SetStrategy(kRandomizedStrategies[strategy].name);
  const uint64_t start = WorkSoFar();
  bool stands_out = false;
  for (int i = 0; !stands_out && WorkSoFar() < start + options_.batch_work; ++i) {
    if (i % kRunsPerScenario == 0) generator_.Generate(candidate_.scenario);
    stands_out = RunCandidate(*strategies_[strategy]);
  }
  randomized_work_ += WorkSoFar() - start;
  return stands_out;
}

size_t GuidedSearch::Mutate(std::span<uint8_t> buffer, size_t size, uint64_t seed) {
  if (batches_ == 0) options_.on_started();
  random_ = Random(base::HashStep(seed, ++batches_));
  if (random_.OneIn(kOddsOfByteMutation))
    return LLVMFuzzerMutate(buffer.data(), size, buffer.size());
  Decode(buffer.first(size), parent_);
  const bool is_too_costly = ChecksDominate() && parent_.scenario.calls.size() > kMostCheapCalls;
  const bool is_random_behind = options_.portfolio && 2 * randomized_work_ < WorkSoFar();
  const bool stands_out =
      is_random_behind || is_too_costly ? RunRandomized(DrawStrategy(random_)) : RunMutations();
  if (!stands_out) CopySchedule(scheduler.decisions(), candidate_.slices, candidate_.choices);
  return EncodeFuzzInput(candidate_, buffer);
}

size_t GuidedSearch::CrossOver(std::span<const uint8_t> first, std::span<const uint8_t> second,
                               std::span<uint8_t> buffer) {
  Decode(first, candidate_);
  Decode(second, parent_);
  CrossPlans(candidate_, parent_, generator_, random_);
  return EncodeFuzzInput(candidate_, buffer);
}

}  // namespace qqc::internal

extern "C" [[gnu::visibility("default")]] size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size,
                                                                         size_t max_size,
                                                                         unsigned seed) {
  return qqc::internal::running_search->Mutate({data, max_size}, size, seed);
}

extern "C" [[gnu::visibility("default")]] size_t LLVMFuzzerCustomCrossOver(
    const uint8_t* first, size_t first_size, const uint8_t* second, size_t second_size,
    uint8_t* out, size_t max_size, unsigned /*seed*/) {
  return qqc::internal::running_search->CrossOver({first, first_size}, {second, second_size},
                                                  {out, max_size});
}
