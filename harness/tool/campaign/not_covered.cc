#include "harness/tool/campaign/not_covered.h"

#include <algorithm>

#include "absl/strings/str_cat.h"
#include "harness/protocol/timeline.h"

namespace qqc::tool::campaign {

NotCovered::NotCovered()
    : sentences_{
          "Executions are sequentially consistent, with no stale reads or spurious "
          "failures."} {}

void NotCovered::Add(const std::string& sentence) {
  if (std::ranges::count(sentences_, sentence) == 0) sentences_.push_back(sentence);
}

void NotCovered::Add(const std::vector<std::string>& sentences) {
  for (const std::string& sentence : sentences) Add(sentence);
}

std::string NotCovered::Lines(const std::string& indent) const {
  constexpr size_t kWidest = 160;
  std::string text = absl::StrCat(indent, "Not covered: ", sentences_.front(), "\n");
  if (sentences_.size() == 1) return text;
  std::string rest = sentences_[1];
  size_t shown = 2;
  for (; shown < sentences_.size() && rest.size() + sentences_[shown].size() < kWidest; ++shown)
    absl::StrAppend(&rest, " ", sentences_[shown]);
  if (shown < sentences_.size())
    absl::StrAppend(&rest, " (--json has ", sentences_.size() - shown, " more.)");
  return absl::StrCat(text, indent, "  ", protocol::Printable(rest), "\n");
}

}  // namespace qqc::tool::campaign
