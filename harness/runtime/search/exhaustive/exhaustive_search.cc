#include "harness/runtime/search/exhaustive/exhaustive_search.h"

#include <algorithm>

#include "harness/runtime/core/run_context.h"

namespace qqc::runtime::search::exhaustive {

void ExhaustiveSearch::Begin(const Execution& /*previous*/) {
  depth_ = last_pick_ = 0;
  preemptions_ = 0;
  abandoned_ = false;
}

ThreadId ExhaustiveSearch::Pick(const Decision& decision) {
  if (last_pick_ > 0) {
    Footprint& footprint = path_[last_pick_ - 1].footprint;
    footprint.reads |= decision.last.reads;
    footprint.writes |= decision.last.writes;
  }
  const ThreadId next = depth_ < path_.size() ? path_[depth_].taken : Branch(decision);
  // Only a target that does not repeat can offer other threads the second time.
  abandoned_ = !decision.Allows(next);
  if (abandoned_) {
    strayed_ |= next != kNoThread;
    return kNoThread;
  }
  last_pick_ = ++depth_;
  if (decision.switch_preempts && next != decision.previous) ++preemptions_;
  return next;
}

ThreadId ExhaustiveSearch::Branch(const Decision& decision) {
  const ThreadSet held_back =
      options_.held_back ? options_.held_back(*decision.so_far) : ThreadSet();
  ThreadSet possible = (decision.ready | decision.waiting) - held_back;
  // A turn that only blocks a thread changes nothing. It is given when no other is left, as that
  // is how a deadlock comes about.
  ThreadSet futile;
  for (const ThreadId id : possible) {
    if (decision.WouldBlock(id)) futile.Add(id);
  }
  if (!futile.empty() && ((possible - futile) & decision.ready).empty())
    futile.Remove(futile.First());
  possible = possible - futile;
  ThreadSet options = possible - decision.polling;
  // A poller only goes round again, so it runs when no other can, and the pollers take turns.
  if ((options & decision.ready).empty() && !(possible & decision.polling).empty()) {
    options.Add((possible & decision.polling).After(decision.previous));
  }
  if (decision.switch_preempts && preemptions_ >= options_.max_preemptions) {
    options = options & ThreadSet::Only(decision.previous);
  }
  Node node = {.first_sleeper = static_cast<uint32_t>(sleepers_.size())};
  if (options_.reduce && last_pick_ > 0) {
    const Node& parent = path_[last_pick_ - 1];
    for (uint32_t i = parent.first_sleeper; i < parent.end_of_sleepers; ++i) {
      const Sleeper sleeper = sleepers_[i];
      if (sleeper.footprint.Conflicts(decision.last) || !options.Has(sleeper.thread)) continue;
      sleepers_.push_back(sleeper);
      options.Remove(sleeper.thread);
    }
  }
  if (options.empty()) return kNoThread;
  const ThreadId plain = PickPlainly(decision);
  node.taken = options.Has(plain) ? plain : options.First();
  node.untried = options - ThreadSet::Only(node.taken);
  node.end_of_sleepers = static_cast<uint32_t>(sleepers_.size());
  path_.push_back(node);
  return node.taken;
}

uint32_t ExhaustiveSearch::Choose(ChoiceKind /*kind*/, uint32_t count) {
  if (depth_ == path_.size()) {
    completeness_.has_gaps |= count > kWidestChoice;
    const auto sleepers = static_cast<uint32_t>(sleepers_.size());
    path_.push_back({.choices = std::min(count, kWidestChoice),
                     .first_sleeper = sleepers,
                     .end_of_sleepers = sleepers});
  }
  return path_[depth_++].taken % count;
}

bool ExhaustiveSearch::Advance(const Execution& execution) {
  if (strayed_) {
    throw UnusableError("the target does not repeat: one schedule gave two different executions");
  }
  const Traits& traits = execution.traits;
  completeness_.has_gaps |= traits.was_extended || traits.outran_log;
  completeness_.cut_loops |= traits.cut_a_loop;
  reuse_matters_ |= traits.could_have_reused;
  dirt_matters_ |= traits.saw_dirty_memory;
  // If the job was stopped in the middle of it, the branches below were never seen.
  completeness_.has_gaps |= execution.ending == Ending::kAbandoned && !abandoned_;
  if (options_.widens_switch_points &&
      AddSources(scenario_.environment.switch_points, execution.racing_sources)) {
    if (options_.widens_memory) ResetMemory();
    path_.clear();
    sleepers_.clear();
    return true;
  }
  completeness_.missed_switches |=
      !execution.racing_sources.empty() || execution.options.race_level == RaceLevel::kOff;
  completeness_.finished = !Backtrack() && !Widen();
  return !completeness_.finished;
}

void ExhaustiveSearch::ResetMemory() {
  scenario_.environment.dirty_memory = true;
  scenario_.environment.reuse_memory = false;
}

// Moves on to the next environment, if there is one.
bool ExhaustiveSearch::Widen() {
  Environment& environment = scenario_.environment;
  if (options_.widens_memory) {
    if (reuse_matters_ && !std::exchange(environment.reuse_memory, true)) return true;
    environment.reuse_memory = false;
    if (dirt_matters_ && std::exchange(environment.dirty_memory, false)) return true;
    ResetMemory();
  }
  if (!options_.widens_loop_turns || !completeness_.cut_loops ||
      environment.loop_turns == Environment::kMostLoopTurns)
    return false;
  environment.loop_turns = MoreLoopTurns(environment.loop_turns);
  completeness_.cut_loops = false;
  return true;
}

bool ExhaustiveSearch::Backtrack() {
  // Nothing tells what the last thread did, and it may have ended the execution.
  if (!abandoned_ && last_pick_ > 0)
    path_[last_pick_ - 1].footprint.writes = Footprint::kEverything;
  path_.resize(std::min(path_.size(), depth_));
  for (; !path_.empty(); path_.pop_back()) {
    Node& node = path_.back();
    sleepers_.resize(node.end_of_sleepers);
    if (node.choices > 0) {
      if (++node.taken < node.choices) return true;
    } else if (!node.untried.empty()) {
      sleepers_.push_back({node.taken, std::exchange(node.footprint, {})});
      ++node.end_of_sleepers;
      node.taken = node.untried.First();
      node.untried.Remove(node.taken);
      return true;
    }
  }
  sleepers_.clear();
  return false;
}

}  // namespace qqc::runtime::search::exhaustive
