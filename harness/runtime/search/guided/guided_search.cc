#include "harness/runtime/search/guided/guided_search.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>

#include "harness/runtime/search/guided/fuzz_input.h"
#include "harness/runtime/search/guided/plan_mutator.h"

extern "C" int LLVMFuzzerRunDriver(int* argc, char*** argv, int (*test)(const uint8_t*, size_t));
extern "C" size_t LLVMFuzzerMutate(uint8_t* data, size_t size, size_t max_size);

namespace qqc::runtime::search::guided {
namespace {

constexpr uint32_t kOddsOfByteMutation = 64;
constexpr size_t kMostCheapCalls = 16;
constexpr uint64_t kMostCheapLoopSteps = 8192;

GuidedSearch* running_search = nullptr;

}  // namespace

GuidedSearch::GuidedSearch(judge::Judge& judge, const protocol::Request& request, Options options)
    : judge_(judge),
      effort_(judge.effort()),
      options_(std::move(options)),
      random_(request.seed),
      generator_(judge.target(), random::ShapeOf(request), judge.context(), random_),
      brancher_(generator_, random_) {}

void GuidedSearch::RunBlind() {
  generator_.Generate(candidate_.scenario);
  for (int run = 0; run < random::kRunsPerScenario / 2; ++run) {
    options_.before_execution();
    const random::Walks::Named& walk = walks_.DrawByShare();
    judge_.Try(candidate_.scenario, *walk.strategy, trial_);
    options_.account(trial_, walk.name, 0);
  }
}

void GuidedSearch::WarmUp() {
  constexpr uint64_t kWarmUpWork = 400'000;
  while (effort_.total() < kWarmUpWork) RunBlind();
  randomized_work_ = effort_.total();
}

void GuidedSearch::Run(int argc, char** argv) {
  coverage_ = std::make_unique<InterleavingCoverage>();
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
  Follower follower(candidate_);
  RunCandidate(follower);
  coverage_->Publish(trial_.execution);
  options_.after_input();
}

bool GuidedSearch::RunCandidate(Strategy& strategy, std::string_view name) {
  options_.before_execution();
  edges_->Clear();
  const uint64_t burst_steps = effort_.burst_steps;
  judge_.Try(candidate_.scenario, strategy, trial_);
  const bool has_new_edge = edges_->Observe();
  // Its descendants would all repeat its long bursts, so its features are left for a cheaper one.
  const bool is_costly =
      effort_.loops_dominate() && effort_.burst_steps - burst_steps > kMostCheapLoopSteps;
  const bool is_new = (!is_costly && coverage_->Observe(trial_.execution)) || has_new_edge;
  return options_.account(trial_, name, coverage_->count()) || is_new;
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
  Strategy& then = *walks_.DrawByShare().strategy;
  if (random_.OneIn(2)) return RunCandidate(brancher_.Branch(candidate_.scenario, then));
  candidate_ = parent_;
  MutatePlan(candidate_, generator_, random_);
  Follower follower(candidate_, &then);
  return RunCandidate(follower);
}

bool GuidedSearch::RunMutations() {
  candidate_.scenario = parent_.scenario;
  Follower follower(parent_);
  if (RunCandidate(follower)) return true;
  brancher_.SetParent(trial_.execution, *coverage_);
  for (const uint64_t end = effort_.total() + WorkForParent(); effort_.total() < end;) {
    if (RunChild()) return true;
  }
  return false;
}

bool GuidedSearch::RunRandomized(const random::Walks::Named& walk) {
  const uint64_t start = effort_.total();
  bool stands_out = false;
  for (int i = 0; !stands_out && effort_.total() < start + options_.batch_work; ++i) {
    if (i % random::kRunsPerScenario == 0) generator_.Generate(candidate_.scenario);
    stands_out = RunCandidate(*walk.strategy, walk.name);
  }
  randomized_work_ += effort_.total() - start;
  return stands_out;
}

size_t GuidedSearch::Mutate(std::span<uint8_t> buffer, size_t size, uint64_t seed) {
  if (batches_ == 0) options_.on_started();
  random_ = Random(base::HashStep(seed, ++batches_));
  if (random_.OneIn(kOddsOfByteMutation)) {
    size = LLVMFuzzerMutate(buffer.data(), size, buffer.size());
    buffer[0] = kFuzzInputVersion;
    return size;
  }
  Decode(buffer.first(size), parent_);
  const bool is_too_costly =
      effort_.checks_dominate() && parent_.scenario.calls.size() > kMostCheapCalls;
  const bool is_random_behind = options_.portfolio && 2 * randomized_work_ < effort_.total();
  is_random_behind || is_too_costly ? RunRandomized(walks_.DrawByShare()) : RunMutations();
  trial_.execution.CopyPlan(candidate_);
  return EncodeFuzzInput(candidate_, buffer);
}

size_t GuidedSearch::CrossOver(std::span<const uint8_t> first, std::span<const uint8_t> second,
                               std::span<uint8_t> buffer) {
  Decode(first, candidate_);
  Decode(second, parent_);
  CrossPlans(candidate_, parent_, generator_, random_);
  return EncodeFuzzInput(candidate_, buffer);
}

}  // namespace qqc::runtime::search::guided

extern "C" [[gnu::visibility("default")]] size_t LLVMFuzzerCustomMutator(uint8_t* data, size_t size,
                                                                         size_t max_size,
                                                                         unsigned seed) {
  return qqc::runtime::search::guided::running_search->Mutate({data, max_size}, size, seed);
}

extern "C" [[gnu::visibility("default")]] size_t LLVMFuzzerCustomCrossOver(
    const uint8_t* first, size_t first_size, const uint8_t* second, size_t second_size,
    uint8_t* out, size_t max_size, unsigned /*seed*/) {
  return qqc::runtime::search::guided::running_search->CrossOver(
      {first, first_size}, {second, second_size}, {out, max_size});
}
