#include "harness/tool/store/store.h"

#include <set>

#include "absl/strings/str_cat.h"
#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/base/stable_hash.h"

namespace qqc::tool::store {
namespace {

bool IsPlainFolderName(const std::string& name) {
  return !name.empty() && name.front() != '.' &&
         name.find_first_of(std::string_view("/\0", 2)) == std::string::npos;
}

// Leaves out the source, which depends on who ran the campaign.
std::pair<protocol::Size, std::string> RankInCorpus(protocol::Counterexample counterexample) {
  counterexample.source = {};
  return {counterexample.size, protocol::EncodeCounterexample(counterexample)};
}

std::filesystem::path WithStemSuffix(const std::filesystem::path& path, const std::string& suffix) {
  return path.parent_path() / (path.stem().string() + suffix + path.extension().string());
}

// Copies first, so that it is under one name or both at every moment.
absl::Status KeepAsRegressionTest(const std::filesystem::path& path) {
  const absl::StatusOr<std::string> text = base::ReadFile(path);
  if (!text.ok()) return text.status();
  const absl::Hex tag(static_cast<uint32_t>(base::ContentHash(*text)), absl::kZeroPad8);
  return base::ReplaceFile(WithStemSuffix(path, absl::StrCat("-old-", tag)), *text);
}

absl::StatusOr<Saved> WriteToCorpus(StoredCounterexample stored, SaveResult result) {
  const absl::Status status =
      base::ReplaceFile(stored.path, protocol::EncodeCounterexample(stored.counterexample));
  if (!status.ok()) return status;
  return Saved{result, std::move(stored)};
}

absl::StatusOr<Saved> KeepBetter(StoredCounterexample stored, protocol::Counterexample found,
                                 const CorpusStore::StillFails& still_fails) {
  const auto order = RankInCorpus(found) <=> RankInCorpus(stored.counterexample);
  if (order == 0 && found.source != stored.counterexample.source) {
    return WriteToCorpus({stored.path, std::move(found)}, SaveResult::kKept);
  }
  if (order != 0 && still_fails && !still_fails(stored)) {
    if (absl::Status status = KeepAsRegressionTest(stored.path); !status.ok()) return status;
    return WriteToCorpus({stored.path, std::move(found)}, SaveResult::kAdded);
  }
  if (order < 0) return WriteToCorpus({stored.path, std::move(found)}, SaveResult::kReplaced);
  return Saved{SaveResult::kKept, std::move(stored)};
}

}  // namespace

absl::StatusOr<std::vector<std::string>> CorpusStore::Targets() const {
  std::set<std::string> names;
  for (const std::filesystem::path& parent : {folder_, WorkFolder()}) {
    std::error_code error;
    for (std::filesystem::directory_iterator entry(parent, error), end; !error && entry != end;
         entry.increment(error)) {
      std::error_code vanished;
      const std::string name = entry->path().filename().string();
      if (IsPlainFolderName(name) && entry->is_directory(vanished)) names.insert(name);
    }
    const bool never_fuzzed = parent != folder_ && error == std::errc::no_such_file_or_directory;
    if (error && !never_fuzzed) return base::FileError("list", parent, error.value());
  }
  return std::vector<std::string>(names.begin(), names.end());
}

absl::StatusOr<StoredFiles> CorpusStore::List(const std::string& target) const {
  const absl::StatusOr<std::vector<std::filesystem::path>> paths = base::FilesIn(folder_ / target);
  if (!paths.ok()) return paths.status();
  StoredFiles files;
  for (const std::filesystem::path& path : *paths) {
    if (path.extension() != ".json" || path.filename().string().starts_with('.')) continue;
    absl::StatusOr<protocol::Counterexample> counterexample = protocol::ReadCounterexample(path);
    if (counterexample.ok()) {
      files.readable.push_back({path, *std::move(counterexample)});
    } else {
      files.errors.emplace_back(counterexample.status().message());
    }
  }
  return files;
}

absl::StatusOr<Saved> CorpusStore::Save(protocol::Counterexample counterexample,
                                        const protocol::TargetSource& source,
                                        const StillFails& still_fails) const {
  counterexample.source = source;
  const absl::StatusOr<base::Descriptor> lock = Lock(counterexample.target);
  if (!lock.ok()) return lock.status();
  const std::filesystem::path folder = folder_ / counterexample.target;
  if (absl::Status status = base::MakeFolders(folder); !status.ok()) return status;

  const std::filesystem::path first = folder / protocol::CounterexampleFileName(counterexample);
  for (int number = 1;; ++number) {
    const std::filesystem::path path =
        number == 1 ? first : WithStemSuffix(first, absl::StrCat("-", number));
    std::error_code error;
    if (std::filesystem::symlink_status(path, error).type() ==
        std::filesystem::file_type::not_found) {
      return WriteToCorpus({path, std::move(counterexample)}, SaveResult::kAdded);
    }
    if (error) return base::FileError("read", path, error.value());
    absl::StatusOr<protocol::Counterexample> stored = protocol::ReadCounterexample(path);
    if (stored.ok() && stored->target == counterexample.target &&
        stored->cause == counterexample.cause) {
      return KeepBetter({path, *std::move(stored)}, std::move(counterexample), still_fails);
    }
  }
}

absl::Status CorpusStore::Refresh(const StoredCounterexample& stored,
                                  const protocol::Counterexample& current) const {
  const absl::StatusOr<base::Descriptor> lock = Lock(current.target);
  if (!lock.ok()) return lock.status();
  const absl::StatusOr<protocol::Counterexample> now = protocol::ReadCounterexample(stored.path);
  if (!now.ok() || RankInCorpus(*now) != RankInCorpus(stored.counterexample)) {
    return absl::OkStatus();
  }
  return base::ReplaceFile(stored.path, protocol::EncodeCounterexample(current));
}

absl::StatusOr<base::Descriptor> CorpusStore::Lock(const std::string& target) const {
  if (!IsPlainFolderName(target)) {
    return absl::InvalidArgumentError("'" + target + "' cannot be the name of a target's folder");
  }
  if (absl::Status status = base::MakeFolders(WorkFolder(target)); !status.ok()) return status;

  const std::filesystem::path ignore = WorkFolder() / ".gitignore";
  if (std::error_code error; !std::filesystem::exists(ignore, error)) {
    const absl::StatusOr<base::Descriptor> lock = base::LockFile(WorkFolder() / ".lock");
    if (!lock.ok()) return lock.status();
    if (absl::Status status = base::ReplaceFile(ignore, "*\n"); !status.ok()) return status;
  }
  return base::LockFile(WorkFolder(target) / "lock");
}

}  // namespace qqc::tool::store
