#include "harness/tool/campaign/inputs.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <tuple>

#include "absl/strings/numbers.h"
#include "harness/base/descriptor.h"
#include "harness/base/files.h"
#include "harness/tool/launch/process.h"

namespace qqc::tool::campaign {
namespace {

constexpr size_t kFewestInputsWorthMerging = 256;

std::vector<std::filesystem::path> InputsIn(const std::filesystem::path& folder) {
  return base::FilesIn(folder).value_or(std::vector<std::filesystem::path>());
}

// It holds the number of inputs that the last merge left.
std::filesystem::path MergedCountFile(const std::filesystem::path& inputs) {
  return inputs.parent_path() / "inputs-after-merge";
}

bool MergeIsDue(const std::filesystem::path& inputs, size_t count) {
  size_t merged = 0;
  if (!absl::SimpleAtoi(base::ReadFile(MergedCountFile(inputs)).value_or(""), &merged)) merged = 0;
  return count >= std::clamp(2 * merged, kFewestInputsWorthMerging, kMostInputs);
}

}  // namespace

std::filesystem::path InputsFolder(const store::CorpusStore& store, const std::string& target) {
  return std::filesystem::absolute(store.WorkFolder(target) / "inputs");
}

size_t CapInputs(const std::filesystem::path& folder, size_t files, uint64_t bytes) {
  std::vector<std::tuple<time_t, std::string, uint64_t>> by_age;
  uint64_t total = 0;
  for (const std::filesystem::path& path : InputsIn(folder)) {
    struct stat status{};
    if (stat(path.c_str(), &status) != 0) continue;
    by_age.emplace_back(status.st_mtime, path.string(), status.st_size);
    total += static_cast<uint64_t>(status.st_size);
  }
  std::ranges::sort(by_age);
  size_t left = by_age.size();
  for (const auto& [time, path, size] : by_age) {
    if (left <= files && total <= bytes) break;
    unlink(path.c_str());
    --left;
    total -= size;
  }
  return left;
}

std::unique_ptr<InputMerge> InputMerge::StartIfDue(const store::CorpusStore& store,
                                                   const launch::ResolvedTarget& target,
                                                   double seconds) {
  const std::filesystem::path inputs = InputsFolder(store, target.info.name);
  absl::StatusOr<base::Descriptor> lock =
      base::LockFile(inputs.parent_path() / "merge-lock", false);
  if (!lock.ok()) return nullptr;
  std::vector<std::filesystem::path> candidates = InputsIn(inputs);
  if (!MergeIsDue(inputs, candidates.size())) return nullptr;

  std::unique_ptr<InputMerge> merge(new InputMerge());
  merge->lock_ = *std::move(lock);
  merge->inputs_ = inputs;
  merge->scratch_ = inputs.parent_path() / "merging";
  merge->candidates_ = std::move(candidates);
  merge->seconds_ = seconds;
  std::error_code error;
  std::filesystem::remove_all(merge->scratch_, error);
  if (!base::MakeFolders(merge->scratch_ / "chosen").ok()) return nullptr;

  // libFuzzer passes its arguments through a shell, so it gets only names that we chose.
  std::filesystem::create_symlink(std::filesystem::absolute(target.binary),
                                  merge->scratch_ / "target", error);
  const launch::Program program{
      {"/bin/sh", "-c",
       "exec ./target -merge=1 -timeout=5 -merge_control_file=control chosen ../inputs"},
      merge->scratch_,
      {"QQC_TARGET=" + target.info.name}};
  const base::Descriptor nowhere(open("/dev/null", O_WRONLY | O_CLOEXEC));
  const absl::StatusOr<pid_t> pid = launch::Spawn(program, nowhere.number(), -1);
  if (!pid.ok()) return nullptr;
  merge->pid_ = *pid;
  return merge;
}

InputMerge::~InputMerge() {
  if (pid_ > 0) {
    kill(-pid_, SIGKILL);  // Its group includes libFuzzer's inner process.
    while (waitpid(pid_, nullptr, 0) < 0 && errno == EINTR) {
    }
  }
  std::error_code error;
  std::filesystem::remove_all(scratch_, error);
}

bool InputMerge::Poll() {
  int status = 0;
  if (waitpid(pid_, &status, WNOHANG) == pid_) {
    pid_ = 0;
    if (launch::Termination::FromWaitStatus(status).succeeded()) KeepOnlyChosen();
  } else if (age_.Seconds() < seconds_) {
    return false;
  }
  // Some room is left, or else the next merge would be due at once.
  const size_t left = CapInputs(inputs_, kMostInputs / 4 * 3);
  base::ReplaceFile(MergedCountFile(inputs_), std::to_string(left) + "\n").IgnoreError();
  return true;
}

// libFuzzer names an input by its contents, so a chosen one usually has its old name.
void InputMerge::KeepOnlyChosen() const {
  const std::vector<std::filesystem::path> chosen = InputsIn(scratch_ / "chosen");
  if (chosen.empty()) return;
  std::error_code error;
  for (const std::filesystem::path& candidate : candidates_) {
    if (!std::filesystem::exists(scratch_ / "chosen" / candidate.filename(), error)) {
      std::filesystem::remove(candidate, error);
    }
  }
  for (const std::filesystem::path& input : chosen) {
    const std::filesystem::path place = inputs_ / input.filename();
    if (!std::filesystem::exists(place, error)) std::filesystem::rename(input, place, error);
  }
}

}  // namespace qqc::tool::campaign
