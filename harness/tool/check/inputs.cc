#include "harness/tool/check/inputs.h"

#include <algorithm>
#include <filesystem>

#include "absl/strings/ascii.h"
#include "checkers/support/text.h"

namespace qqc::tool::check {
namespace {

namespace fs = std::filesystem;

void ListFolder(const fs::path& folder, std::vector<Input>& inputs) {
  std::vector<fs::directory_entry> entries(fs::directory_iterator(folder), {});
  std::sort(entries.begin(), entries.end());
  for (const fs::directory_entry& entry : entries) {
    // What cannot be examined is left for the reader to report.
    std::error_code ignored;
    Input input{.path = entry.path().string(), .is_from_folder = true};
    if (!entry.is_directory(ignored)) {
      if (entry.is_other(ignored)) input.skip_because = "it is not a regular file";
    } else if (entry.is_symlink(ignored)) {
      input.skip_because = "it is a link to a folder";
    } else if (entry.path().filename().string().starts_with('.')) {
      input.skip_because = "it is a hidden folder";
    } else {
      ListFolder(entry.path(), inputs);
      continue;
    }
    inputs.push_back(std::move(input));
  }
}

}  // namespace

absl::StatusOr<std::vector<Input>> ListInputs(const std::vector<std::string>& paths) {
  if (paths.empty()) return absl::InvalidArgumentError("no file to check");
  if (std::count(paths.begin(), paths.end(), "-") > 1) {
    return absl::InvalidArgumentError("standard input can be read only once");
  }
  std::vector<Input> inputs;
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (path == "-" || !fs::is_directory(path, ignored)) {
      inputs.push_back({path});
      continue;
    }
    const size_t before = inputs.size();
    try {
      ListFolder(path, inputs);
    } catch (const fs::filesystem_error& error) {
      return absl::InvalidArgumentError(
          support::Concat(support::PrintableLine(error.path1().string()),
                          ": cannot list: ", error.code().message()));
    }
    if (inputs.size() == before) {
      return absl::InvalidArgumentError(
          support::Concat(support::PrintableLine(path), ": the folder is empty"));
    }
  }
  return inputs;
}

bool IsNamedLikeADocument(const std::string& path) {
  const fs::path name = absl::AsciiStrToLower(fs::path(path).filename().string());
  const auto is_among = [](const fs::path& part, std::initializer_list<std::string_view> names) {
    return std::find(names.begin(), names.end(), part.string()) != names.end();
  };
  return name.string().starts_with('.') ||
         is_among(name.stem(), {"license", "licence", "copying", "notice", "readme", "verdicts"}) ||
         is_among(name.extension(), {".md", ".html", ".pdf", ".png", ".svg"});
}

std::string DisplayName(const std::string& path) {
  return path == "-" ? "standard input" : support::PrintableLine(path);
}

}  // namespace qqc::tool::check
