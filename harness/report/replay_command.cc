#include "harness/report/replay_command.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "harness/launch/process.h"

namespace qqc::internal {

std::string ReplayCommandLine(const std::filesystem::path& file) {
  const std::string name = (file.string().starts_with('-') ? "./" : "") + file.string();
  const bool printable = std::ranges::all_of(
      name, [](char c) { return absl::ascii_isprint(static_cast<unsigned char>(c)); });
  // Within $'...' a shell reads C's escapes.
  return "qqc replay " + (printable ? ShellWord(name) : "$'" + absl::CEscape(name) + "'");
}

}  // namespace qqc::internal
