#include "harness/tool/report/replay_command.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::report {
namespace {

std::string PastableWord(const std::string& word) {
  const bool printable = std::ranges::all_of(
      word, [](char c) { return absl::ascii_isprint(static_cast<unsigned char>(c)); });
  // Within $'...' a shell reads C's escapes.
  return printable ? launch::ShellWord(word) : "$'" + absl::CEscape(word) + "'";
}

}  // namespace

std::string ReplayCommandLine(const std::filesystem::path& file,
                              const launch::SourceOverride& source) {
  const std::string name = (file.string().starts_with('-') ? "./" : "") + file.string();
  std::string line = "qqc replay " + PastableWord(name);
  if (!source.target.empty()) line += " --target " + PastableWord(source.target);
  if (!source.flags.empty()) line += " --";
  for (const std::string& flag : source.flags) line += " " + PastableWord(flag);
  return line;
}

}  // namespace qqc::tool::report
