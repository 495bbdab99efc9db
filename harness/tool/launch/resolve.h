// From what the user names, or what a counterexample remembers, to a binary that can be run.
#ifndef QQC_HARNESS_TOOL_LAUNCH_RESOLVE_H_
#define QQC_HARNESS_TOOL_LAUNCH_RESOLVE_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "harness/protocol/counterexample.h"
#include "harness/protocol/messages.h"

namespace qqc::tool::launch {

struct ResolvedTarget {
  std::filesystem::path binary;
  protocol::TargetInfo info;
  protocol::TargetSource source;  // To be stored in its counterexamples.
  // Code that the scheduler cannot see, for the user to read. Already escaped.
  std::vector<std::string> warnings;
  std::vector<std::string> not_covered = {};  // The same in brief, as sentences.
  // Some of that code locks or uses atomics. A search that finds nothing is then no pass.
  bool has_unseen_synchronization = false;
};

// Each of `names` is a built-in target, a source file or the path of a target binary. A file stands
// for all of its targets, and FILE:NAME for one. Source files are compiled with `flags`, through
// the cache. The result is not empty, and its names are distinct.
absl::StatusOr<std::vector<ResolvedTarget>> ResolveTargets(const std::vector<std::string>& names,
                                                           const std::vector<std::string>& flags);

// The same, for a command that takes exactly one target.
absl::StatusOr<ResolvedTarget> ResolveOneTarget(const std::string& name,
                                                const std::vector<std::string>& flags);

// All built-in targets, by name.
absl::StatusOr<std::vector<ResolvedTarget>> BuiltInTargets();

// Finds the targets of stored counterexamples, and builds each source once.
class CounterexampleResolver {
 public:
  // `file` is where the counterexample is stored. If it has moved along with its source, the source
  // beside it is used. The status is kNotFound if the source or the target no longer exists.
  absl::StatusOr<ResolvedTarget> Resolve(const protocol::Counterexample& counterexample,
                                         const std::filesystem::path& file);

  // From now on, look in this source file or binary, whatever a counterexample remembers.
  void OverrideTarget(std::string name) { target_override_ = std::move(name); }
  // From now on, compile with these flags instead of the remembered ones.
  void OverrideFlags(std::vector<std::string> flags) { flags_override_ = std::move(flags); }

 private:
  using Targets = absl::StatusOr<std::vector<ResolvedTarget>>;

  absl::StatusOr<protocol::TargetSource> ChooseSource(
      const protocol::Counterexample& counterexample, const std::filesystem::path& file) const;

  std::string target_override_;
  std::vector<std::string> flags_override_;
  std::vector<std::pair<protocol::TargetSource, Targets>> loaded_;
};

}  // namespace qqc::tool::launch

#endif  // QQC_HARNESS_TOOL_LAUNCH_RESOLVE_H_
