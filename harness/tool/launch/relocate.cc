#include "harness/tool/launch/relocate.h"

#include <optional>

#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/compiler_flags.h"

namespace qqc::tool::launch {
namespace {

namespace fs = std::filesystem;

// What lay under `from` now lies under `to`.
struct FolderMove {
  fs::path from;
  fs::path to;

  fs::path Apply(const fs::path& path) const {
    const fs::path inside = path.lexically_normal().lexically_relative(from);
    if (inside.empty() || *inside.begin() == "..") return path.lexically_normal();
    return inside == "." ? to : to / inside;
  }
};

// The move that puts `file` under `folder`, and keeps as much of its path as possible.
std::optional<FolderMove> MoveInto(const fs::path& folder, const fs::path& file) {
  FolderMove move{.from = {}, .to = folder};
  for (const fs::path& part : file.parent_path()) {
    move.from /= part;
    if (base::IsFile(move.Apply(file))) return move;
  }
  return std::nullopt;
}

// What lies directly in a folder such as /tmp is anybody's, and no part of the project.
bool IsSharedFolder(const fs::path& folder) {
  std::error_code ignored;
  return (fs::status(folder, ignored).permissions() & fs::perms::sticky_bit) != fs::perms::none;
}

std::optional<FolderMove> FindMove(const fs::path& file, const fs::path& counterexample_file) {
  std::error_code ignored;
  for (fs::path folder = fs::canonical(counterexample_file, ignored).parent_path();
       folder.has_relative_path() && !IsSharedFolder(folder); folder = folder.parent_path()) {
    if (std::optional<FolderMove> move = MoveInto(folder, file)) return move;
  }
  if (base::IsFile(file)) return FolderMove{};
  return MoveInto(fs::current_path(), file);
}

}  // namespace

absl::StatusOr<protocol::TargetSource> RelocateSource(const protocol::TargetSource& recorded,
                                                      const fs::path& counterexample_file) {
  const fs::path old_directory = fs::current_path() / recorded.directory;
  const auto member =
      recorded.file.empty() ? &protocol::TargetSource::binary : &protocol::TargetSource::file;
  const fs::path old_file = (old_directory / recorded.*member).lexically_normal();
  const std::optional<FolderMove> move = FindMove(old_file, counterexample_file);
  if (!move) {
    return absl::NotFoundError("its target was in " + protocol::Printable(old_file.string()) +
                               ", which is gone. Name the source or binary with --target");
  }
  if (move->from == move->to && base::IsFolder(old_directory)) return recorded;

  fs::path directory = move->Apply(old_directory);
  if (!base::IsFolder(directory)) directory = move->Apply(old_file).parent_path();
  const auto relocate = [&](const std::string& path) -> std::string {
    const fs::path old_path = (old_directory / path).lexically_normal();
    fs::path moved = move->Apply(old_path);
    std::error_code ignored;
    if (!fs::exists(moved, ignored)) moved = old_path;
    // A relative path stays relative, as __FILE__ shows it.
    return fs::path(path).is_absolute() ? moved : moved.lexically_relative(directory);
  };
  protocol::TargetSource source;
  source.*member = relocate(recorded.*member);
  source.flags = MapFlagPaths(recorded.flags, relocate);
  source.directory = directory;
  return source;
}

}  // namespace qqc::tool::launch
