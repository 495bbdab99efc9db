#include "harness/tool/launch/resolve.h"

#include <algorithm>
#include <numeric>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "harness/base/files.h"
#include "harness/protocol/timeline.h"
#include "harness/tool/launch/compile.h"
#include "harness/tool/launch/compiler_flags.h"
#include "harness/tool/launch/installation.h"
#include "harness/tool/launch/relocate.h"
#include "harness/tool/launch/unseen_code.h"
#include "harness/tool/launch/worker.h"

namespace qqc::tool::launch {
namespace {

using TargetList = std::vector<ResolvedTarget>;

std::string ShownSource(const protocol::TargetSource& source) {
  const std::string& file = source.file.empty() ? source.binary : source.file;
  return protocol::Printable(base::ShortPath(std::filesystem::path(source.directory) / file));
}

std::string TargetNames(const TargetList& targets) {
  return absl::StrJoin(targets, ", ", [](std::string* out, const ResolvedTarget& target) {
    out->append(target.info.name);
  });
}

const ResolvedTarget* TargetNamed(const TargetList& targets, const std::string& name) {
  for (const ResolvedTarget& target : targets) {
    if (target.info.name == name) return &target;
  }
  return nullptr;
}

// Whether `binary` is linked with the runtime, and has the C string `name`. Nothing else is run.
bool MayHoldTarget(const std::filesystem::path& binary, const std::string& name = "") {
  if (!base::IsFile(binary)) return false;
  const std::string bytes = base::ReadFile(binary).value_or("");
  return bytes.starts_with("\177ELF") && bytes.find(kRuntimeLibraryName) != std::string::npos &&
         bytes.find(name + '\0') != std::string::npos;
}

absl::StatusOr<TargetList> DescribeBinary(const std::filesystem::path& binary,
                                          const std::string& shown) {
  constexpr RequestLimits kLimits{.seconds = 30, .resident_bytes = uint64_t{4} << 30};
  const absl::StatusOr<RequestResult> result = RunRequest(binary, protocol::Request{}, kLimits);
  if (!result.ok()) {
    return absl::FailedPreconditionError(absl::StrCat(shown, ": ", result.status().message()));
  }
  if (result->end != RequestResult::End::kDone) {
    return absl::FailedPreconditionError(
        absl::StrCat(shown, " does not start: it ", result->DescribeEnd()));
  }
  TargetList targets;
  for (const protocol::Reply& reply : result->replies) {
    if (const auto* info = std::get_if<protocol::TargetInfo>(&reply)) {
      targets.push_back({.binary = binary, .info = *info, .source = {}, .warnings = {}});
    }
  }
  return targets;
}

absl::StatusOr<TargetList> LoadSource(const protocol::TargetSource& source) {
  const std::string shown = ShownSource(source);
  absl::StatusOr<std::filesystem::path> binary =
      std::filesystem::path(source.directory) / source.binary;
  if (!source.file.empty()) {
    binary = CompileTarget(source);
    if (!binary.ok()) return binary.status();
  } else if (!MayHoldTarget(*binary)) {
    return absl::InvalidArgumentError(
        shown + " is neither a C++ source file (.cc, .cpp, .cxx) nor a target binary");
  }
  absl::StatusOr<TargetList> targets = DescribeBinary(*binary, shown);
  if (!targets.ok()) return targets;
  if (targets->empty()) {
    return absl::InvalidArgumentError(shown + " has no QQC_TARGET or QQC_TEST; see `qqc new`");
  }
  const absl::StatusOr<UnseenCode> unseen = FindUnseenCode(*binary);
  if (!unseen.ok()) return unseen.status();
  for (ResolvedTarget& target : *targets) {
    target.source = source;
    target.warnings = unseen->warnings;
    target.not_covered = unseen->not_covered;
    target.has_unseen_synchronization = unseen->synchronizes;
  }
  return targets;
}

size_t EditDistance(const std::string& a, const std::string& b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), size_t{0});
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j < row.size(); ++j) {
      const size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = std::exchange(row[j], std::min({replaced, row[j] + 1, row[j - 1] + 1}));
    }
  }
  return row.back();
}

absl::Status UnknownTarget(const std::string& name) {
  constexpr size_t kMostEdits = 2;
  constexpr size_t kMostSuggestions = 4;
  const std::string lower = absl::AsciiStrToLower(name);
  std::vector<std::pair<size_t, std::string>> close;
  for (const ResolvedTarget& target : BuiltInTargets().value_or(TargetList{})) {
    const size_t edits = EditDistance(lower, target.info.name);
    const bool is_part = lower.size() > kMostEdits && target.info.name.find(lower) != lower.npos;
    if (edits <= kMostEdits || is_part) close.emplace_back(edits, target.info.name);
  }
  std::sort(close.begin(), close.end());
  close.resize(std::min(close.size(), kMostSuggestions));
  std::string message =
      absl::StrCat("there is no target or file '", protocol::Printable(name), "'. ");
  for (size_t i = 0; i < close.size(); ++i) {
    absl::StrAppend(&message, i == 0 ? "Did you mean " : " or ", close[i].second,
                    i + 1 == close.size() ? "? " : "");
  }
  return absl::NotFoundError(message + "`qqc list` shows the built-in targets.");
}

absl::StatusOr<std::optional<ResolvedTarget>> FindBuiltIn(const std::string& name) {
  const absl::StatusOr<Installation> installation = FindInstallation();
  if (!installation.ok()) return installation.status();
  std::vector<std::filesystem::path> binaries = base::FolderEntries(installation->built_in_targets);
  std::partition(binaries.begin(), binaries.end(),
                 [&name](const auto& binary) { return binary.filename() == name; });
  for (const std::filesystem::path& binary : binaries) {
    if (!MayHoldTarget(binary, name)) continue;
    const absl::StatusOr<TargetList> targets = DescribeBinary(binary, binary);
    if (!targets.ok()) return targets.status();
    if (const ResolvedTarget* target = TargetNamed(*targets, name)) return *target;
  }
  return std::nullopt;
}

protocol::TargetSource SourceOfFile(const std::string& file,
                                    const std::vector<std::string>& flags) {
  protocol::TargetSource source;
  source.directory = std::filesystem::current_path();
  if (IsCxxSource(file)) {
    source.file = file;
    source.flags = flags;
  } else {
    source.binary = file;
  }
  return source;
}

absl::StatusOr<ResolvedTarget> PickTarget(const absl::StatusOr<TargetList>& targets,
                                          const std::string& name) {
  if (!targets.ok()) return targets.status();
  if (const ResolvedTarget* target = TargetNamed(*targets, name)) return *target;
  return absl::NotFoundError(absl::StrCat(ShownSource(targets->front().source), " has no target '",
                                          protocol::Printable(name), "', only ",
                                          TargetNames(*targets)));
}

absl::StatusOr<TargetList> ResolveName(const std::string& name,
                                       const std::vector<std::string>& flags) {
  const bool is_path = name.find_first_of("/.:") != std::string::npos;
  if (!is_path) {
    const absl::StatusOr<std::optional<ResolvedTarget>> built_in = FindBuiltIn(name);
    if (!built_in.ok()) return built_in.status();
    if (const std::optional<ResolvedTarget>& target = *built_in) return TargetList{*target};
  }
  if (base::IsFile(name)) return LoadSource(SourceOfFile(name, flags));
  if (const size_t colon = name.rfind(':');
      colon != name.npos && base::IsFile(name.substr(0, colon))) {
    const absl::StatusOr<ResolvedTarget> target =
        PickTarget(LoadSource(SourceOfFile(name.substr(0, colon), flags)), name.substr(colon + 1));
    if (!target.ok()) return target.status();
    return TargetList{*target};
  }
  if (!is_path) return UnknownTarget(name);
  return absl::NotFoundError(protocol::Printable(name) + (base::IsFolder(name)
                                                              ? " is a folder, not a target"
                                                              : ": no such file"));
}

}  // namespace

absl::StatusOr<TargetList> ResolveTargets(const std::vector<std::string>& names,
                                          const std::vector<std::string>& flags) {
  if (names.empty()) return absl::InvalidArgumentError("name a target or a source file");
  TargetList all;
  for (const std::string& name : names) {
    absl::StatusOr<TargetList> targets = ResolveName(name, flags);
    if (!targets.ok()) return targets;
    for (ResolvedTarget& target : *targets) {
      const ResolvedTarget* earlier = TargetNamed(all, target.info.name);
      if (earlier == nullptr) {
        all.push_back(std::move(target));
      } else if (earlier->binary != target.binary) {
        return absl::InvalidArgumentError(
            absl::StrCat(protocol::Printable(name), ": another target is also called ",
                         target.info.name, ", and the two would share counterexamples"));
      }
    }
  }
  const auto compiled = [](const ResolvedTarget& target) { return !target.source.file.empty(); };
  if (!flags.empty() && std::none_of(all.begin(), all.end(), compiled)) {
    return absl::InvalidArgumentError("compiler flags were given, but no source file to compile");
  }
  return all;
}

absl::StatusOr<ResolvedTarget> ResolveOneTarget(const std::string& name,
                                                const std::vector<std::string>& flags) {
  const absl::StatusOr<TargetList> targets = ResolveTargets({name}, flags);
  if (!targets.ok()) return targets.status();
  if (targets->size() == 1) return targets->front();
  return absl::InvalidArgumentError(absl::StrCat(
      protocol::Printable(name), " has several targets (", TargetNames(*targets),
      "). Choose one, as in ", protocol::Printable(name), ":", targets->front().info.name));
}

absl::StatusOr<TargetList> BuiltInTargets() {
  const absl::StatusOr<Installation> installation = FindInstallation();
  if (!installation.ok()) return installation.status();
  TargetList all;
  for (const std::filesystem::path& binary : base::FolderEntries(installation->built_in_targets)) {
    if (binary.has_extension() || !MayHoldTarget(binary)) continue;
    absl::StatusOr<TargetList> targets = DescribeBinary(binary, binary);
    if (!targets.ok()) return targets;
    all.insert(all.end(), targets->begin(), targets->end());
  }
  std::sort(all.begin(), all.end(), [](const ResolvedTarget& a, const ResolvedTarget& b) {
    return a.info.name < b.info.name;
  });
  return all;
}

absl::StatusOr<protocol::TargetSource> CounterexampleResolver::ChooseSource(
    const protocol::Counterexample& counterexample, const std::filesystem::path& file) const {
  if (!target_override_.empty()) {
    if (base::IsFile(target_override_)) return SourceOfFile(target_override_, flags_override_);
    return absl::InvalidArgumentError(protocol::Printable(target_override_) + ": no such file");
  }
  if (counterexample.source.file.empty() && counterexample.source.binary.empty()) {
    return protocol::TargetSource{};
  }
  absl::StatusOr<protocol::TargetSource> source = RelocateSource(counterexample.source, file);
  if (!source.ok() || source->file.empty()) return source;
  if (!flags_override_.empty()) {
    return SourceOfFile(base::ShortPath(std::filesystem::path(source->directory) / source->file),
                        flags_override_);
  }
  if (absl::Status status = CheckStoredFlags(source->flags); !status.ok()) return status;
  return source;
}

absl::StatusOr<ResolvedTarget> CounterexampleResolver::Resolve(
    const protocol::Counterexample& counterexample, const std::filesystem::path& file) {
  const absl::StatusOr<protocol::TargetSource> source = ChooseSource(counterexample, file);
  if (!source.ok()) return source.status();
  if (*source == protocol::TargetSource{}) {
    const absl::StatusOr<std::optional<ResolvedTarget>> found = FindBuiltIn(counterexample.target);
    if (!found.ok()) return found.status();
    if (const std::optional<ResolvedTarget>& target = *found) return *target;
    return absl::NotFoundError(absl::StrCat("there is no built-in target '",
                                            protocol::Printable(counterexample.target),
                                            "'. Name its source or binary with --target"));
  }
  for (const auto& [loaded_source, targets] : loaded_) {
    if (loaded_source == *source) return PickTarget(targets, counterexample.target);
  }
  loaded_.emplace_back(*source, LoadSource(*source));
  return PickTarget(loaded_.back().second, counterexample.target);
}

}  // namespace qqc::tool::launch
