// libFuzzer's working inputs, which a target's workers share through one folder. They are hints,
// never evidence: losing one costs only time, so trouble here does not stop a campaign.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_INPUTS_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_INPUTS_H_

#include <sys/types.h>

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "harness/base/descriptor.h"
#include "harness/base/stopwatch.h"
#include "harness/tool/launch/resolve.h"
#include "harness/tool/store/store.h"

namespace qqc::tool::campaign {

inline constexpr size_t kMostInputs = 4096;
inline constexpr uint64_t kMostInputBytes = uint64_t{16} << 20;

std::filesystem::path InputsFolder(const store::CorpusStore& store, const std::string& target);

// Removes the oldest files until the rest are within both limits. Returns how many are left.
size_t CapInputs(const std::filesystem::path& folder, size_t files = kMostInputs,
                 uint64_t bytes = kMostInputBytes);

// A run of libFuzzer's -merge, which drops the inputs that add no coverage. Workers may go on
// meanwhile, and what they add stays.
class InputMerge {
 public:
  // Null unless the inputs have doubled since the last merge or passed the cap, and no other
  // campaign is merging them. It gives up after `seconds`.
  static std::unique_ptr<InputMerge> StartIfDue(const store::CorpusStore& store,
                                                const launch::ResolvedTarget& target,
                                                double seconds);
  InputMerge(const InputMerge&) = delete;
  InputMerge& operator=(const InputMerge&) = delete;
  // Abandons a merge that has not ended.
  ~InputMerge();

  // Returns whether it has ended. The inputs are then merged, if it succeeded, and capped.
  bool Poll();

 private:
  InputMerge() = default;
  void KeepOnlyChosen() const;

  base::Descriptor lock_;
  std::filesystem::path inputs_;
  std::filesystem::path scratch_;
  std::vector<std::filesystem::path> candidates_;
  base::Stopwatch age_;
  double seconds_ = 0;
  pid_t pid_ = 0;
};

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_INPUTS_H_
