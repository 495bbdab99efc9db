// What a run could not see, for the output of `qqc fuzz` and `qqc explore`.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_NOT_COVERED_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_NOT_COVERED_H_

#include <string>
#include <vector>

namespace qqc::tool::campaign {

inline constexpr const char* kMemoryModel = "sc";
// Why a target is undecided, for what its binary holds and for what a protocol::NotCovered says.
inline constexpr const char* kUnseenSynchronization =
    "it has locks or atomic operations that the scheduler cannot see";
inline constexpr const char* kPartlyUnseen = "the scheduler did not see all that it does";

class NotCovered {
 public:
  // It starts with what the memory model leaves out.
  NotCovered();

  // Each sentence is kept once.
  void Add(const std::string& sentence);
  void Add(const std::vector<std::string>& sentences);

  const std::vector<std::string>& sentences() const { return sentences_; }
  // One or two lines, escaped. Sentences that do not fit are counted.
  std::string Lines(const std::string& indent) const;

 private:
  std::vector<std::string> sentences_;
};

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_NOT_COVERED_H_
