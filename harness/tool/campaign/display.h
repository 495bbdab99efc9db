// Shows a running campaign: a live table on a terminal, and otherwise a plain line now and then.
#ifndef QQC_HARNESS_TOOL_CAMPAIGN_DISPLAY_H_
#define QQC_HARNESS_TOOL_CAMPAIGN_DISPLAY_H_

#include <cstddef>
#include <cstdio>
#include <string>
#include <vector>

#include "harness/tool/campaign/result.h"

namespace qqc::tool::campaign {

// The table's lines. If the targets do not all fit, those that matter most now are shown.
std::vector<std::string> LiveTable(const CampaignResult& result, size_t width, size_t height,
                                   bool colour);

class CampaignDisplay : public CampaignObserver {
 public:
  // Warnings go to standard error, and the rest to `out`.
  explicit CampaignDisplay(std::FILE* out);
  ~CampaignDisplay() override { Erase(); }

  void OnNewFinding(const protocol::Counterexample& found,
                    const std::filesystem::path& path) override;
  void OnWarning(const std::string& message) override;
  void OnNote(const std::string& message) override;
  void OnTick(const CampaignResult& result) override;

  // Takes the table off the screen.
  void Erase();

 private:
  std::string Eraser() const;
  void Redraw(const CampaignResult& result);

  std::FILE* out_;
  bool live_;
  double next_at_;
  size_t lines_drawn_ = 0;
};

}  // namespace qqc::tool::campaign

#endif  // QQC_HARNESS_TOOL_CAMPAIGN_DISPLAY_H_
